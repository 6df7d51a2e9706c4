import { FAULT_KINDS, type FaultKind, type PendingFault } from '../../../sandbox/index.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { defineCommand, flagOf } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { glossary, numberOption, withSandbox } from './shared.js';

/** A fault set to hit every request still counts down, from far above this. */
const ENDLESS = 1e12;

/**
 * A fault that is waiting for requests.
 * @schema sandbox-fault
 */
interface FaultRow {
  /** What goes wrong. */
  kind: FaultKind;
  /** read, write, any, or the name of a call. */
  on: string;
  /** Text that the URL must contain. */
  path: string | null;
  /** Requests still to be hit; null for all. */
  count: number | null;
  /** Matching requests that pass first. */
  skip: number;
  /** The HTTP status, if not the default. */
  status: number | null;
  /** Seconds sent as Retry-After. */
  retryAfter: number | null;
  /** The delay of a slow reply, if not the default. */
  delayMs: number | null;
  /** The stale reads after a lagging write, if not the default. */
  reads: number | null;
}

function toFaultRow(fault: PendingFault): FaultRow {
  return {
    kind: fault.kind,
    on: fault.on,
    path: fault.path ?? null,
    count: fault.count > ENDLESS ? null : fault.count,
    skip: fault.skip,
    status: fault.status ?? null,
    retryAfter: fault.retryAfter ?? null,
    delayMs: fault.delayMs ?? null,
    reads: fault.reads ?? null,
  };
}

const view: View<FaultRow> = {
  csv: ['kind', 'on', 'path', 'count', 'skip', 'status', 'retryAfter', 'delayMs', 'reads'],
  empty: 'No fault is waiting. See the kinds with: playbill sandbox fault --help',
  columns: [
    { heading: 'Fault', cell: ({ kind }) => kind },
    { heading: 'On', cell: ({ on, path }) => (path ? `${on} with ${path}` : on), wraps: true },
    {
      heading: 'Times',
      cell: ({ count, skip }) => `${count ?? 'always'}${skip > 0 ? `, after ${skip}` : ''}`,
    },
    { heading: 'Effect', cell: ({ kind }) => FAULT_KINDS[kind], wraps: true },
  ],
};

export default defineCommand({
  description: `Makes the next matching requests fail, and lists the faults that are waiting.\n\nKinds:\n${glossary(FAULT_KINDS)}`,
  arguments: { '[kind]': 'one of the kinds above; without it, playbill only lists the faults' },
  choices: Object.keys(FAULT_KINDS),
  options: {
    on: {
      value: 'CALLS',
      help: 'which requests fail: read, write, any, or a call such as refund or orders.get (default: write for lag and apply-then-*, otherwise any)',
    },
    path: { value: 'TEXT', help: 'only requests whose URL contains this, such as a token' },
    count: { value: 'N', help: 'how many requests fail, or "always" (default: 1)' },
    skip: { value: 'N', help: 'let this many matching requests pass first' },
    status: { value: 'CODE', help: 'the HTTP status of an error or HTML page' },
    retryAfter: { value: 'SECONDS', help: 'send this as Retry-After' },
    delay: { value: 'MS', help: 'with slow: for how long (default: 2000)' },
    reads: { value: 'N', help: 'with lag: how many reads are stale (default: 1)' },
    clear: { help: 'remove the faults that are waiting' },
  },
  effect: { of: ({ clear }, [kind]) => (clear || kind !== undefined ? 'changes-local' : 'reads') },
  examples: [
    ['playbill sandbox fault apply-then-drop --on refund', 'Lose the reply to the next refund'],
    ['playbill sandbox fault quota --count 2 --retry-after 1', 'Refuse the next two requests'],
    ['playbill sandbox fault --clear', 'Back to normal'],
  ],
  async run(context, [kind], { clear, ...options }) {
    const [stray] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
    if (kind === undefined && stray) {
      const hint = 'Name one, as in: playbill sandbox fault error --on write';
      throw badInput(`${flagOf(stray)} needs a kind of fault.`, hint);
    }
    const details = {
      on: options.on,
      path: options.path,
      count: options.count === 'always' ? Infinity : numberOption('--count', options.count),
      skip: numberOption('--skip', options.skip),
      status: numberOption('--status', options.status),
      retryAfter: numberOption('--retry-after', options.retryAfter),
      delayMs: numberOption('--delay', options.delay),
      reads: numberOption('--reads', options.reads),
    };
    const faults = await withSandbox(context, (sandbox) => {
      if (clear) sandbox.clearFaults();
      // The sandbox checks the kind, and lists the right ones if it is wrong.
      if (kind !== undefined) sandbox.addFault({ kind: kind as FaultKind, ...details });
      return sandbox.faults();
    });
    await context.output.print(view, faults.map(toFaultRow));
    return EXIT.ok;
  },
});
