/** Ways to break the write runner on purpose, each with the complaint that it must draw. */
export const SABOTAGE = {
  'resend-blindly': {
    file: 'src/play/http/client.ts',
    replace: ['if (attempt.doubtful && !repeatable) return attempt;', ''],
    complaint: /twice/,
  },
  'call-lost-reply-failed': {
    file: 'src/writes/send.ts',
    replace: ['doubtful ? AFTER_LOST_REPLY :', 'doubtful ? null :'],
    complaint: /reported as failed was applied|twice/,
  },
  'send-without-claim': {
    file: 'src/writes/claim.ts',
    replace: [
      'await insertClaim(ledger, record)',
      'await insertClaim(ledger, record).catch(() => true)',
    ],
    complaint: /without a claim/,
  },
  'ignore-open-records': {
    file: 'src/writes/history.ts',
    replace: ['!seen.has(record.id) && isInDoubt(record, turns)', 'false'],
    complaint: /twice/,
  },
  'give-up-after-10-seconds': {
    file: 'src/writes/doubt.ts',
    replace: ['LONGEST_LAG = 15 * MINUTE', 'LONGEST_LAG = 10_000'],
    complaint: /while reads could lag/,
  },
  'trust-a-refused-resend': {
    file: 'src/writes/send.ts',
    replace: ['if (!claim.resends ||', 'if (true ||'],
    complaint: /while reads could lag|reported as refused was applied/,
  },
  'hide-lost-writes': {
    file: 'src/operations/sweep/lost-write-items.ts',
    replace: ['isPresumedLost(record) &&', 'false &&'],
    complaint: /sweep says nothing/,
  },
  'forget-that-a-sweep-settled-it': {
    file: 'src/writes/open-record.ts',
    replace: ['unreported: !rerun || isColleagues(session, record)', 'unreported: false'],
    complaint: /twice/,
  },
  'let-a-colleague-use-up-the-rerun': {
    file: 'src/writes/doubt.ts',
    replace: ['record.operator !== operator', 'false'],
    complaint: /twice/,
  },
  'withdraw-past-an-offer-in-doubt': {
    file: 'src/writes/prepare.ts',
    replace: ["!== 'idempotent' || record.action === action.name", "!== 'idempotent'"],
    complaint: /offer.* is not true/,
  },
  'take-a-lost-transition-for-done': {
    file: 'src/actions/transition.ts',
    replace: ['tookOffer || !shows(purchase, write)', 'false'],
    complaint: /counts a transition/,
  },
  'hold-a-payment-behind-its-refund': {
    file: 'src/writes/prepare.ts',
    replace: ['blocker?.record.action === action.name &&', 'blocker &&'],
    complaint: /its own earlier write/,
  },
  'refund-the-renewal-from-a-file': {
    file: 'src/actions/purchase/latest-order.ts',
    replace: [
      'mayBeRerun(input, record)',
      'mayBeRerun(input, record) && record.intent === input.intent',
    ],
    complaint: /two payments/,
  },
  'settle-after-sleeping': {
    file: 'src/writes/claim.ts',
    replace: ['accepted ? null : stillHeld', 'null'],
    complaint: /another write made|the ledger (gave|calls) an applied/,
  },
  'go-by-the-laptop-clock': {
    file: 'src/ledger/engine/postgres.ts',
    replace: [
      'cast(extract(epoch from clock_timestamp()) * 1000 as bigint)',
      'cast(${Math.round(clock.now())} as bigint)',
    ],
    complaint: /while reads could lag/,
    needsPostgres: true,
  },
  'wait-for-a-clock-that-was-set-back': {
    file: 'src/ledger/tables/shared-schedule.ts',
    replace: ['const LONGEST_QUEUE = 200', 'const LONGEST_QUEUE = 1e6'],
    complaint: /hung/,
  },
};
