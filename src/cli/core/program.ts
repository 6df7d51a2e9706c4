import { Command as Parser, Help, InvalidArgumentError, Option } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { flagOf } from './command.js';
import type { Command, CommandEntry, CommandGroup, OptionSpec, OptionSpecs } from './command.js';
import { SECTIONS } from '../commands/index.js';
import {
  CONNECTION_OPTIONS,
  GLOBAL_OPTIONS,
  WRITE_OPTIONS,
  type GlobalFlags,
} from './global-options.js';
import { refuseHelpAmongArguments, tieValuesToOptions } from './granting-line.js';
import {
  commandEpilogue,
  CONNECTION_HEADING,
  PROGRAM_DESCRIPTION,
  withCommandsFirst,
} from './help.js';
import type { Host } from './host.js';

/** A command line, understood. */
export interface Invocation {
  command: Command;
  args: string[];
  options: Parameters<Command['run']>[2];
  flags: GlobalFlags;
}

const ALL_GLOBAL_OPTIONS = { ...GLOBAL_OPTIONS, ...WRITE_OPTIONS };
const ENTRIES = SECTIONS.flatMap(({ commands }) => commands);
/** Part of an order id, or the mark of a purchase token. */
const CANNOT_BE_A_TYPO = /GPA\W?\d|\d{4}-\d{4}-\d{4}|^[a-z]{20,}\.[\w-]{20,}$/i;

/** Parses the command line, loading only the command that it names. Throws `CommanderError`. */
export class Program {
  private readonly root = new Parser('playbill');
  private readonly entries = new Map<Parser, CommandEntry>();
  private chosen: Omit<Invocation, 'flags'> | undefined;
  /** The words of the command reached so far, for pointing at the right help. */
  readonly path = ['playbill'];

  constructor(host: Host) {
    const helpWidth = () => Math.min(host.stdout.columns || 80, 100);
    this.root
      .description(PROGRAM_DESCRIPTION)
      .usage('[options] <command>')
      .version(manifest.version, '-V, --version', 'print the version')
      .helpOption('-h, --help', 'show help')
      .helpCommand(false)
      .exitOverride()
      .configureHelp({
        subcommandTerm: (parser) => [parser.name(), ...parser.aliases()].join(', '),
        formatHelp: (parser, helper) => {
          const help = Help.prototype.formatHelp.call(helper, parser, helper);
          return parser === this.root ? withCommandsFirst(help) : help;
        },
      })
      .configureOutput({
        writeOut: (text) => void host.stdout.write(text),
        getOutHasColors: () => false,
        getErrHasColors: () => false,
        writeErr: (text) => void host.stderr.write(text),
        outputError: () => undefined,
        getOutHelpWidth: helpWidth,
        getErrHelpWidth: helpWidth,
      });
    addOptions(this.root, ALL_GLOBAL_OPTIONS);
    for (const { heading, commands } of SECTIONS) {
      this.addEntries(this.root.commandsGroup(heading), commands);
    }
    this.loadOnDemand(this.root);
  }

  get flags(): GlobalFlags {
    return valuesOf(this.root, ALL_GLOBAL_OPTIONS) as GlobalFlags;
  }

  /** `null` when the line holds options at most, and names no command. */
  async parse(args: readonly string[]): Promise<Invocation | null> {
    const given = withoutGlobalOptions(args);
    let line = withCommandSpelledOut(args, given.operands);
    const { operands, unknown } = line === args ? given : withoutGlobalOptions(line);
    const named = await commandNamedBy([...operands, ...unknown]);
    if (named?.command.grants) {
      line = tieValuesToOptions(line, { ...ALL_GLOBAL_OPTIONS, ...named.command.options });
      refuseHelpAmongArguments(line, named.path, withoutGlobalOptions(line).unknown);
    }
    if (operands.length + unknown.length === 0) {
      this.root.parseOptions([...line]);
      return null;
    }
    await this.root.parseAsync(line, { from: 'user' });
    return this.chosen ? { ...this.chosen, flags: this.flags } : null;
  }

  printHelp(): void {
    this.root.outputHelp();
  }

  private addEntries(parent: Parser, entries: readonly CommandEntry[]): void {
    for (const entry of entries) {
      const parser = parent.command(entry.name).summary(entry.summary);
      if (entry.alias) parser.alias(entry.alias);
      this.entries.set(parser, entry);
    }
  }

  private loadOnDemand(parent: Parser): void {
    parent.hook('preSubcommand', async (_, parser) => {
      const entry = this.entries.get(parser);
      if (!entry) return;
      this.path.push(entry.name);
      this.define(parser, (await entry.load()).default);
    });
  }

  private define(parser: Parser, command: Command | CommandGroup): void {
    parser.description(command.description);
    if ('commands' in command) {
      this.addEntries(parser.helpCommand(false), command.commands);
      this.loadOnDemand(parser);
      return;
    }
    for (const [syntax, help] of Object.entries(command.arguments ?? {})) {
      parser.argument(syntax, help);
    }
    const specs = command.options ?? {};
    addOptions(parser, { ...specs, ...(command.undo ? WRITE_OPTIONS : {}) })
      .addHelpText('after', () => commandEpilogue(command))
      .action(() => {
        const options = valuesOf(parser, specs) as Invocation['options'];
        this.chosen = { command, args: parser.args, options };
      });
  }
}

/** A throwaway parser does it, because reading the options twice would make each look repeated. */
function withoutGlobalOptions(line: readonly string[]) {
  const probe = new Parser().exitOverride().configureOutput({ outputError: () => undefined });
  return addOptions(probe, ALL_GLOBAL_OPTIONS).parseOptions([...line]);
}

/** `help refund` is `refund --help`, and an order id or a token alone is `inspect`. */
function withCommandSpelledOut(args: readonly string[], operands: string[]): readonly string[] {
  const [first = '', ...rest] = operands;
  if (first === 'help') return [...rest, '--help'];
  const namesCommand = ENTRIES.some(({ name }) => rest.includes(name));
  return CANNOT_BE_A_TYPO.test(first) && !namesCommand ? ['inspect', ...args] : args;
}

async function commandNamedBy(words: readonly string[]) {
  let entries: readonly CommandEntry[] = ENTRIES;
  const path: string[] = [];
  for (const word of words.filter((given) => !given.startsWith('-'))) {
    const entry = entries.find(({ name, alias }) => word === name || word === alias);
    if (!entry) break;
    path.push(entry.name);
    const command = (await entry.load()).default;
    if (!('commands' in command)) return { command, path };
    entries = command.commands;
  }
  return null;
}

function addOptions(parser: Parser, specs: OptionSpecs): Parser {
  for (const [key, spec] of Object.entries(specs)) parser.addOption(toOption(key, spec));
  return parser;
}

function toOption(key: string, { help, value, short, choices, repeatable }: OptionSpec): Option {
  const syntax = `${short ? `-${short}, ` : ''}${flagOf(key)}${value ? ` <${value}>` : ''}`;
  const option = new Option(syntax, choices ? `${help}: ${choices.join(', ')}` : help);
  // `--no-test` is a switch of its own, not the negation of some `--test`.
  option.negate = false;
  if (key in CONNECTION_OPTIONS) option.helpGroup(CONNECTION_HEADING);
  if (!value) return option;
  return option.argParser((given, earlier: string | string[] | undefined) => {
    const values = choices && repeatable ? given.split(',').map((one) => one.trim()) : [given];
    if (choices && !values.every((one) => choices.includes(one))) {
      throw new InvalidArgumentError(`${flagOf(key)} takes one of: ${choices.join(', ')}.`);
    }
    if (repeatable) return [earlier ?? [], values].flat();
    if (earlier !== undefined && earlier !== given) {
      throw new InvalidArgumentError(`${flagOf(key)} was given twice, with different values.`);
    }
    return given;
  });
}

function valuesOf(parser: Parser, specs: OptionSpecs): Record<string, unknown> {
  const given = parser.opts<Record<string, unknown>>();
  const absent = ({ value, repeatable }: OptionSpec) =>
    repeatable ? [] : value ? undefined : false;
  return Object.fromEntries(
    Object.entries(specs).map(([key, spec]) => [key, given[key] ?? absent(spec)]),
  );
}
