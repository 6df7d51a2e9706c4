import fc from 'fast-check';
import { CONTESTED, OFFER, TRANSITION } from './tasks.js';

/** What a sequence asks for, and what goes wrong each time. All of it follows from the seed. */

const [SECOND, MINUTE] = [1000, 60_000];
const SUBSCRIPTIONS = ['active', 'renewed', 'add-ons', 'unacknowledged'];
const PRODUCTS = ['coins', 'coins-multi', 'lifetime'];

/** One name is a single write; several are a bulk run from a file. */
const someOf = (names) =>
  fc.oneof(
    fc.subarray(names, { minLength: 1, maxLength: 1 }),
    fc.subarray(names, { minLength: 1, maxLength: Math.min(names.length, 3) }),
  );

const task = (action, flags, names) =>
  fc.record({
    action: fc.constant(action),
    flags: fc.constantFrom(...flags),
    names: someOf(names),
    byOrder: fc.boolean(),
  });

const DEFERS = ['--by 7d', '--by 3d', '--by 1mo', '--by 7d --again'];

const tasksOn = (subscriptions, products) => [
  { weight: 3, arbitrary: task('defer', DEFERS, subscriptions) },
  task('cancel', ['', '--final'], subscriptions),
  {
    weight: 3,
    arbitrary: task('refund', ['--keep-access', '--revoke'], [...subscriptions, ...products]),
  },
  task('revoke', ['--refund full', '--refund prorated'], [...subscriptions, ...products.slice(-1)]),
];

const anyTask = fc.oneof(
  ...tasksOn(SUBSCRIPTIONS, PRODUCTS),
  task('acknowledge', [''], ['unacknowledged', 'resubscribed', 'coins']),
  task('consume', [''], PRODUCTS),
  task('revoke', ['--item addon_sport'], ['add-ons']),
  task('offer', [OFFER], ['monthly-a', 'monthly-b']),
  task('offer', [`${OFFER} --withdraw`], ['monthly-c', 'monthly-d']),
  task('transition', [TRANSITION, `${TRANSITION} --final`], ['student-a', 'student-b']),
  task('transition', ['--cancel'], ['student-c', 'student-d']),
  task('review', [''], ['disputed']),
  { weight: 2, arbitrary: task('external-report', [''], ['a', 'b', 'c']) },
  task('external-import', [''], ['a', 'b']),
  task('external-refund', ['--pre-tax 1.00', '--pre-tax 2.50', '--full'], ['standing']),
);

/** Colleagues who work on the same two customers get in each other's way. */
const rivalTask = fc.oneof(...tasksOn(SUBSCRIPTIONS.slice(0, 2), []));

const DOUBTFUL = [
  'drop',
  'apply-then-drop',
  'error',
  'apply-then-error',
  'html',
  'apply-then-html',
  'truncated',
];

const networkFault = fc.record({
  kind: fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...DOUBTFUL) },
    { weight: 5, arbitrary: fc.constantFrom('quota', 'quota-403', 'conflict', 'permission') },
    fc.constantFrom('hang', 'apply-then-hang'),
  ),
  on: fc.constantFrom('write', 'write', 'read'),
  skip: fc.constantFrom(0, 0, 0, 1, 2, 3),
  count: fc.constantFrom(1, 1, 1, 2, 5),
});

/** Strikes as the request with this number arrives, or at the first write. */
const mishap = fc.record({
  kind: fc.constantFrom(
    ...['die-before', 'die-after', 'die-after', 'ledger-unwritable', 'ledger-locked'],
    ...['sleep', 'sleep', 'sleep-and-lose', 'apply-late', 'apply-late'],
  ),
  at: fc.oneof(fc.constant('write'), fc.nat(5)),
  /** How long the process sleeps, or the write is on its way. */
  lasts: fc.constantFrom(5 * SECOND, 40 * SECOND, 3 * MINUTE, 14 * MINUTE),
});

const sometimes = (oneIn, ...values) =>
  fc.oneof({ weight: oneIn - 1, arbitrary: fc.constant(undefined) }, fc.constantFrom(...values));

const conditions = {
  task: fc.nat(),
  /** Before the attempt, time passes, and someone runs a command that settles records. */
  pause: sometimes(2, 15 * SECOND, 2 * MINUTE, 16 * MINUTE),
  settler: sometimes(3, 'sweep', 'ledger resolve'),
  /** The subscriptions renew before this attempt, unless they have already. */
  renewal: sometimes(5, true),
  faults: fc.oneof(fc.constant([]), fc.array(networkFault, { minLength: 1, maxLength: 2 })),
  mishap: fc.option(mishap, { freq: 2 }),
  /** How long reads lag behind the next write. */
  lag: sometimes(3, 6 * SECOND, 30 * SECOND, 5 * MINUTE, 15 * MINUTE - SECOND),
  /** How wrong the clock of the operator's machine is. */
  skew: sometimes(5, 20 * SECOND, -20 * SECOND, 60 * MINUTE, -60 * MINUTE),
  /** A second operator runs the same command at the same moment. */
  colleague: sometimes(4, true),
  /** The second operator runs it in place of the first. */
  standIn: sometimes(4, true),
};
const attempt = fc.record(conditions);

const studentTask = fc.oneof(...tasksOn(['student-a'], []));

const contestedOffer = fc.tuple(
  task('offer', [OFFER], [CONTESTED]),
  task('offer', [`${OFFER} --withdraw`], [CONTESTED]),
);

const anyScript = fc.record({
  tasks: fc.oneof(
    { weight: 5, arbitrary: fc.array(anyTask, { minLength: 1, maxLength: 3 }) },
    { weight: 4, arbitrary: fc.array(rivalTask, { minLength: 2, maxLength: 3 }) },
    fc.tuple(task('transition', [TRANSITION], ['student-a']), studentTask),
    contestedOffer,
  ),
  attempts: fc.array(attempt, { minLength: 2, maxLength: 6 }),
});

const lostReply = fc.constantFrom(
  { task: 0, lag: 5 * MINUTE },
  { task: 0, faults: [{ kind: 'drop', on: 'write' }] },
);

const calmAttempt = fc.record({
  task: conditions.task,
  pause: conditions.pause,
  settler: sometimes(2, 'sweep', 'ledger resolve'),
  renewal: sometimes(2, true),
  standIn: sometimes(2, true),
});

const byToken = (action, flags, ...names) => ({ action, flags, names, byOrder: false });

const story = (tasks, ...opening) =>
  fc.record({
    tasks: fc.constant(tasks),
    attempts: fc.tuple(...opening, calmAttempt, calmAttempt),
  });

/** One lost reply and what people do next. By chance alone, these orders of events are rare. */
const aftermath = fc.oneof(
  story([byToken('defer', '--by 7d --again', 'active')], lostReply),
  story([byToken('refund', '--keep-access', 'active')], lostReply),
  story([byToken('transition', TRANSITION, 'student-a')], lostReply),
  story(
    ['--keep-access', '--revoke'].map((flags) => byToken('refund', flags, 'active', 'renewed')),
    lostReply,
    fc.constant({ task: 1, renewal: true }),
  ),
  story(
    [OFFER, `${OFFER} --withdraw`].map((flags) => byToken('offer', flags, CONTESTED)),
    lostReply,
    fc.constant({ task: 1 }),
  ),
  story(
    ['--keep-access', '--revoke'].map((flags) => byToken('refund', flags, 'active')),
    fc.constant({ task: 0, mishap: { kind: 'sleep-and-lose', at: 'write', lasts: 20 * MINUTE } }),
    fc.constant({ task: 1, pause: 16 * MINUTE }),
  ),
  story(
    [byToken('external-import', '', 'a')],
    fc.constant({ task: 0, faults: [{ kind: 'drop', on: 'write', skip: 1 }] }),
  ),
);

/** Every third seed plays an aftermath. */
export function scriptFor(seed: number) {
  return fc.sample(seed % 3 ? anyScript : aftermath, { seed, numRuns: 1, unbiased: true })[0];
}
