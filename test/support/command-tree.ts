import { SECTIONS } from '../../src/cli/commands/index.js';

async function leavesOf(entries, path) {
  const nested = await Promise.all(
    entries.map(async (entry) => {
      const { default: command } = await entry.load();
      const words = [...path, entry.name];
      return 'commands' in command
        ? leavesOf(command.commands, words)
        : [{ name: words.join(' '), entry, command }];
    }),
  );
  return nested.flat();
}

/** Every command that can be run: `{ name: "ledger list", entry, command }`. */
export const COMMANDS = await leavesOf(
  SECTIONS.flatMap(({ commands }) => commands),
  [],
);
