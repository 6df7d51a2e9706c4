import type { Readable, Writable } from 'node:stream';
import type { Clock } from '../../support/clock.js';
import type { Prompter } from './prompter.js';

export type Environment = Readonly<Record<string, string | undefined>>;
export type OutputStream = Writable & { isTTY?: boolean; columns?: number };

/** The outside world, as the launcher or a test hands it in. */
export interface Host {
  readonly args: readonly string[];
  readonly env: Environment;
  readonly cwd: string;
  readonly platform: NodeJS.Platform;
  /** The folder that holds package.json, and so everything else that is shipped. */
  readonly installFolder: string;
  /** Aborts on Ctrl-C or SIGTERM. */
  readonly signal: AbortSignal;
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  /** Whether standard input is a pipe or a file, and there is a terminal to ask on all the same. */
  hasTerminalBehindPipe?(): boolean;
  reopenTerminal?(): Readable;
  /** The ids of writes that are claimed and not yet settled, for an exit that cannot wait. */
  readonly writesInFlight?: Set<string>;
  /** Default: the system's. */
  readonly clock?: Clock;
  /** Default: questions on the terminal. */
  readonly prompter?: Prompter;
}
