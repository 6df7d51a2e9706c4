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
    file: 'src/writes/prepare.ts',
    replace: [
      'let history = await read();',
      'let history = await read(); if (history) return history;',
    ],
    complaint: /twice/,
  },
};
