import { describe, expect, it } from 'vitest';
import { flagOf } from '../../src/cli/core/command.js';
import { GLOBAL_OPTIONS, WRITE_OPTIONS } from '../../src/cli/core/global-options.js';
import { examplesOf } from '../../src/cli/core/help.js';
import { runCli } from '../support/cli.js';
import { COMMANDS } from '../support/command-tree.js';
import { SCHEMA_OF_COMMAND } from '../support/schemas.js';

const escape = (text) => text.replace(/[<*]/g, '\\$&');

function list(argumentHelp, options) {
  return [
    ...Object.entries(argumentHelp),
    ...Object.entries(options).map(([key, { short, value, help, choices }]) => [
      [short && `-${short},`, flagOf(key), value].filter(Boolean).join(' '),
      choices ? `${help}: ${choices.join(', ')}` : help,
    ]),
  ]
    .map(([syntax, help]) => `- \`${syntax}\`: ${escape(help)}`)
    .join('\n');
}

function section({ name, entry, command }) {
  const examples = examplesOf(command).map(([line, purpose]) => `# ${purpose}\n${line}`);
  return [
    `## ${name}`,
    escape(command.description) + (entry.alias ? ` Alias: \`${entry.alias}\`.` : ''),
    list(command.arguments ?? {}, command.options ?? {}),
    command.undo && `**Undo:** ${escape(command.undo)}`,
    `\`\`\`sh\n${examples.join('\n')}\n\`\`\``,
  ];
}

it('docs/commands.md is current; `npm run docs` renews it', async () => {
  const page = [
    '# Command reference',
    '<!-- Generated from the command tree by `npm run docs`. -->',
    'In the examples, `$TOKEN` stands for a purchase token, and `$ORDER` for an order id. To try one without Google, add `--sandbox` and give a name from `playbill sandbox list`.',
    COMMANDS.map(({ name }) => `[${name}](#${name.replaceAll(' ', '-')})`).join(' · '),
    '## Global options',
    list({}, { ...GLOBAL_OPTIONS, ...WRITE_OPTIONS }),
    ...COMMANDS.flatMap(section),
  ];
  await expect(`${page.filter(Boolean).join('\n\n')}\n`).toMatchFileSnapshot(
    '../../docs/commands.md',
  );
});

describe.for(COMMANDS)('$name', ({ name, command }) => {
  it('has examples, a schema, and help that fits 80 columns', async () => {
    expect(command.examples.length).toBeGreaterThan(0);
    expect(Object.keys(SCHEMA_OF_COMMAND)).toContain(name);
    const { code, stdout } = await runCli(`${name} --help`, { terminal: true });
    const prose = stdout.split('\n').filter((line) => !line.includes('playbill '));
    expect([code, prose.filter((line) => line.length > 80)]).toEqual([0, []]);
  });
});
