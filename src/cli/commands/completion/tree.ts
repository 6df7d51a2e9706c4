import { flagOf, type Command, type CommandEntry, type OptionSpecs } from '../../core/command.js';
import { SECTIONS } from '../index.js';
import { GLOBAL_OPTIONS, WRITE_OPTIONS } from '../../core/global-options.js';

export interface Candidate {
  text: string;
  help: string;
}

/** A command or a group, such as `playbill ledger list`. The scripts call it a place. */
export interface CommandNode {
  /** "" for the root, else such as "/ledger/list". */
  path: string;
  /** Subcommands, or the fixed values of an argument. */
  words: Candidate[];
  /** Each spelling that leads from here to another place. */
  steps: { word: string; to: string }[];
  /** Its own options. The root's are valid everywhere. */
  options: Candidate[];
  values: OptionValue[];
  takesFiles: boolean;
  /** Whether a sandbox name fits here, when the line is about the sandbox. */
  takesPurchase: boolean;
}

/** What follows an option that needs a value. */
export interface OptionValue {
  flags: string[];
  choices: readonly string[];
  takesFiles: boolean;
}

const FILE_LIKE = /^(FILE|PATH|DIR|FOLDER|KEY|WHERE|APK)$/;

/** Every place, the root first. This loads every command. */
export async function commandNodes(): Promise<CommandNode[]> {
  const entries = SECTIONS.flatMap(({ commands }) => commands);
  const root = groupNode('', entries);
  const general = [
    { text: '--help', help: 'show help' },
    { text: '--version', help: 'print the version' },
  ];
  root.options = [...optionWords(GLOBAL_OPTIONS), ...general];
  // --reason is accepted anywhere, so its value must never be taken for a command.
  root.values = optionValues({ ...GLOBAL_OPTIONS, ...WRITE_OPTIONS });
  return [root, ...(await nodesUnder('', entries))];
}

async function nodesUnder(
  parent: string,
  entries: readonly CommandEntry[],
): Promise<CommandNode[]> {
  const places: CommandNode[] = [];
  for (const entry of entries) {
    const path = `${parent}/${entry.name}`;
    const command = (await entry.load()).default;
    if ('commands' in command) {
      places.push(groupNode(path, command.commands), ...(await nodesUnder(path, command.commands)));
      continue;
    }
    places.push(...argumentNodes(path, command));
  }
  return places;
}

/** A command is a second place once its first argument is chosen, if another argument follows. */
function argumentNodes(path: string, command: Command): CommandNode[] {
  const { choices = [], options = {} } = command;
  const [first = [], second] = Object.entries(command.arguments ?? {});
  const nodeFor = ([syntax = '', help = '']: string[]): CommandNode => ({
    path,
    words: [],
    steps: [],
    options: optionWords({ ...options, ...(command.undo && WRITE_OPTIONS) }),
    values: optionValues(options),
    takesFiles: /file|folder/i.test(`${syntax} ${help}`),
    takesPurchase: /^.(ref|purchase)\b/.test(syntax),
  });
  const node = { ...nodeFor(first), words: choices.map((text) => ({ text, help: '' })) };
  if (!second) return [node];
  const next = { ...nodeFor(second), path: `${path}/next` };
  return [{ ...node, steps: choices.map((word) => ({ word, to: next.path })) }, next];
}

function groupNode(path: string, entries: readonly CommandEntry[]): CommandNode {
  return {
    path,
    words: entries.map(({ name, summary }) => ({ text: name, help: summary })),
    steps: entries.flatMap(({ name, alias }) =>
      [name, ...(alias ? [alias] : [])].map((word) => ({ word, to: `${path}/${name}` })),
    ),
    options: [],
    values: [],
    takesFiles: false,
    takesPurchase: false,
  };
}

function optionWords(specs: OptionSpecs): Candidate[] {
  return Object.entries(specs).map(([key, { help }]) => ({ text: flagOf(key), help }));
}

function optionValues(specs: OptionSpecs): OptionValue[] {
  return Object.entries(specs).flatMap(([key, { value, short, choices = [] }]) =>
    value
      ? {
          flags: [flagOf(key), ...(short ? [`-${short}`] : [])],
          choices,
          takesFiles: FILE_LIKE.test(value),
        }
      : [],
  );
}
