import { ledgerName, withoutPassword } from '../../ledger/engine/location.js';
import type { Sandbox } from '../../sandbox/index.js';
import { systemClock, type Clock } from '../../support/clock.js';
import { badInput } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import { shellWord } from '../../support/words.js';
import type { Session } from '../../writes/session.js';
import { Output } from '../output/output.js';
import { emptyFileWarning } from '../settings/ledger-location.js';
import { locatePaths, resolvePath, type Paths } from '../settings/paths.js';
import { resolveSettings, type Settings } from '../settings/settings.js';
import type { Format, GlobalFlags } from './global-options.js';
import type { Host } from './host.js';
import type { Prompter } from './prompter.js';
import { terminalPrompter } from './terminal-prompter.js';

/**
 * The most that a command may do. `enforceEffect` holds it to that.
 * - `reads` changes nothing, though it may note in the ledger what Google said.
 * - `records` puts the team's own word in the ledger. A read-only profile refuses it.
 * - `changes-google` sends a write, or has a phone do so. Only it can ask for consent.
 * - `changes-device` installs or removes something on a phone.
 * - `changes-local` changes the operator's own things: settings, files, sandbox or backend.
 */
export type Effect = 'reads' | 'records' | 'changes-google' | 'changes-device' | 'changes-local';

/** All that a command may use. Whatever is costly is made on first use, and closed at the end. */
export class Context {
  readonly output: Output;
  readonly paths: Paths;
  readonly clock: Clock;
  /** How far the sandbox's clock is ahead of this machine's. */
  clockOffset = 0;
  private readonly cleanUps: (() => void | Promise<void>)[] = [];

  constructor(
    readonly host: Host,
    readonly flags: GlobalFlags,
    readonly effect: Effect,
    readonly commandOptions: Readonly<Record<string, unknown>>,
  ) {
    this.clock = host.clock ?? systemClock;
    this.paths = locatePaths(host);
    this.output = new Output(host, chooseFormat(flags), {
      now: () => this.now(),
      program: this.suggest(),
      verbose: flags.verbose,
    });
  }

  now(): Date {
    return new Date(this.clock.now() + this.clockOffset);
  }

  /** `null` when there is nobody to ask. */
  get prompter(): Prompter | null {
    const { host } = this;
    if (!host.stderr.isTTY) return null;
    // A pipe with --yes is a script, which must not wait for an answer.
    const canAsk = host.stdin.isTTY === true || (!this.flags.yes && host.hasTerminalBehindPipe?.());
    return canAsk ? (host.prompter ?? terminalPrompter(host)) : null;
  }

  resolvePath(path: string): string {
    return resolvePath(this.host, path);
  }

  readonly settings: () => Promise<Settings> = lazy(async () => {
    const settings = await resolveSettings(this.host, this.flags, this.paths);
    const { ledger, target } = settings;
    const isFromEnvironment = target.kind !== 'sandbox' && this.flags.ledger === undefined;
    if (isFromEnvironment && this.host.env.PLAYBILL_LEDGER?.trim() === '') {
      this.output.warn(
        `PLAYBILL_LEDGER is set but empty, so the ledger is ${ledgerName(ledger)}. Give it the team's ledger, or unset it.`,
      );
    }
    const emptyFile = await emptyFileWarning(ledger, this.clock);
    if (emptyFile) this.output.warn(emptyFile);
    return settings;
  });

  /** Google (or what stands in for it) and the ledger. Neither is contacted until it is used. */
  readonly session: () => Promise<Session> = lazy(async () => {
    const { openSession } = await import('../settings/open-session.js');
    return openSession(this, await this.settings());
  });

  /** The built-in sandbox. Using it marks the output as a rehearsal. */
  readonly sandbox: () => Promise<Sandbox> = lazy(async () => {
    const { openStoredSandbox } = await import('../settings/open-sandbox.js');
    return openStoredSandbox(this);
  });

  /** A command line that repeats the options which decide what it would act on. */
  suggest(...args: string[]): string {
    const { sandbox, apiUrl, profile, ledger, key, adc, package: packageName } = this.flags;
    const carried = [
      ...(sandbox ? ['--sandbox'] : []),
      ...(apiUrl ? ['--api-url', apiUrl] : []),
      ...(profile ? ['--profile', profile] : []),
      ...(ledger ? ['--ledger', withoutPassword(ledger)] : []),
      // Only a path: the key itself must not be printed.
      ...(key && /^[^{\n]{1,200}\.json$/i.test(key) ? ['--key', key] : []),
      ...(adc ? ['--adc'] : []),
      ...(packageName ? ['-p', packageName] : []),
    ];
    return ['playbill', ...carried, ...args].map(shellWord).join(' ');
  }

  onClose(cleanUp: () => void | Promise<void>): void {
    this.cleanUps.unshift(cleanUp);
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0)) await cleanUp();
  }
}

function chooseFormat({ json, format }: GlobalFlags): Format {
  if (json && format && format !== 'json') {
    throw badInput(`--json and --format ${format} contradict each other.`, 'Use one of them.');
  }
  return format ?? (json ? 'json' : 'table');
}
