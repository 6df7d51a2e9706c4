import fc from 'fast-check';

/** What a sequence asks for, and what goes wrong each time. All of it follows from the seed. */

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

const anyTask = fc.oneof(
  task('acknowledge', [''], ['unacknowledged', 'resubscribed', 'coins']),
  task('consume', [''], PRODUCTS),
  { weight: 3, arbitrary: task('defer', ['--by 7d', '--by 1d', '--by 1mo'], SUBSCRIPTIONS) },
  task('cancel', ['', '--final'], SUBSCRIPTIONS),
  {
    weight: 2,
    arbitrary: task('refund', ['--keep-access', '--revoke'], [...SUBSCRIPTIONS, ...PRODUCTS]),
  },
  task('revoke', ['--refund full', '--refund prorated'], [...SUBSCRIPTIONS, 'lifetime']),
  task('revoke', ['--item addon_sport'], ['add-ons']),
  task('review', [''], ['disputed']),
  { weight: 2, arbitrary: task('external-report', [''], ['a', 'b', 'c']) },
  task('external-refund', ['--pre-tax 1.00', '--pre-tax 2.50', '--full'], ['standing']),
);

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
    'die-before',
    'die-after',
    'die-after',
    'ledger-unwritable',
    'ledger-locked',
  ),
  at: fc.oneof(fc.constant('write'), fc.nat(5)),
});

const attempt = fc.record({
  task: fc.nat(),
  faults: fc.array(networkFault, { maxLength: 2 }),
  mishap: fc.option(mishap, { freq: 2 }),
  lag: fc.constantFrom(false, false, true),
  colleague: fc.constantFrom(false, false, false, true),
  /** The subscriptions renew before this attempt, unless they have already. */
  renewal: fc.constantFrom(...Array(7).fill(false), true),
});

const anyScript = fc.record({
  tasks: fc.array(anyTask, { minLength: 1, maxLength: 3 }),
  attempts: fc.array(attempt, { minLength: 2, maxLength: 5 }),
});

export function scriptFor(seed: number) {
  return fc.sample(anyScript, { seed, numRuns: 1, unbiased: true })[0];
}
