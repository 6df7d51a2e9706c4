import type { Context, Effect } from './context.js';
import type { OptionSpecs, OptionValues } from './options.js';

export type { OptionSpec, OptionSpecs, OptionValues } from './options.js';

export interface Command<Specs extends OptionSpecs = OptionSpecs> {
  description: string;
  /** `of` is for a command whose effect depends on its options. */
  effect: Effect | { of(options: OptionValues<Specs>, args: string[]): Effect };
  /** It honours `--dry-run` itself. Without this, a change that is no write refuses the flag. */
  hasDryRun?: true;
  /** A script grants something when it exits 0, so its line is read more strictly. */
  grants?: true;
  /** Help for each argument, by its syntax: `{ '[ref...]': '…' }`. */
  arguments?: Readonly<Record<string, string>>;
  /** What completion offers for the first argument. */
  choices?: readonly string[];
  options?: Specs;
  /** For a command that changes something at Google: whether and how that can be undone. */
  undo?: string;
  /** Whole command lines, each with what it does. CI runs them against the sandbox. */
  examples: readonly (readonly [commandLine: string, purpose: string])[];
  /** Returns the exit code. `args` holds every argument, in order. */
  run(context: Context, args: string[], options: OptionValues<Specs>): Promise<number>;
}

export interface CommandGroup {
  description: string;
  commands: readonly CommandEntry[];
}

/** All that help needs to list a command. Its code is loaded only when it runs. */
export interface CommandEntry {
  name: string;
  alias?: string;
  summary: string;
  load(): Promise<{ default: Command | CommandGroup }>;
}

export function entry(name: string, summary: string, load: CommandEntry['load']): CommandEntry {
  return { name, summary, load };
}

export function defineCommand<const Specs extends OptionSpecs>(command: Command<Specs>): Command {
  return command;
}

export function defineGroup(group: CommandGroup): CommandGroup {
  return group;
}

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
