import { badInput, type PlaybillError } from '../../support/errors.js';

const WANTED = 'Give a purchase token, an order id (GPA.…), or a receipt or log that holds one.';

/** What people take for a purchase token. The messages never quote it, as some are secrets. */
const LOOKALIKES: [sign: RegExp, cause: string, fix: string][] = [
  [
    /\bya29\.[\w.-]{8}/,
    'This is an OAuth access token, not a purchase token. It was not sent anywhere.',
    `It is a secret that signs someone in, so remove it from the ticket. ${WANTED}`,
  ],
  [
    /(?<![\w/])(?:1\/\/0|4\/0A)[\w-]{20}|\bGOCSPX-|\bAIza[\w-]{35}|PRIVATE KEY-----/,
    'This is a Google credential, not a purchase token. It was not sent anywhere.',
    `It is a secret, so replace it if others have seen it. ${WANTED}`,
  ],
  [
    new RegExp(
      [
        // A signed receipt in base64, and the older one that is a property list.
        String.raw`\bMI(?!IB)[AI][\w+/]{60}|\bMII\w{0,4}JKoZIhvcNAQcC|\bewoJInNpZ25hdHVyZSI`,
        String.raw`original_?[tT]ransaction_?[iI]d\b|AppleAppStore|ios-appstore|receipt-data|"x5c"`,
        // The receipt that Apple mails, and its order id or a transaction id alone.
        String.raw`APPLE (?:ID|ACCOUNT)\b|(?:reportaproblem|email)\.apple\.com|apple\.com/bill`,
        String.raw`^M(?=[A-Z]*\d)[A-Z\d]{9}$|^[12]0{5}\d{10}$`,
      ].join('|'),
    ),
    "This looks like an App Store receipt, or an id from one. Google Play knows nothing of Apple's purchases.",
    'Look it up with Apple. If the customer also paid on Android, ask for that order id (GPA.…).',
  ],
  [
    /^\s*\d[\dOIl]{2,4}(?:-[\dOIl]{3,6}){3}\s*$/i,
    'This is nearly an order id, but an order id has groups of 4-4-4-5 digits and no letters.',
    "Compare it with the customer's receipt from Google Play.",
  ],
];

/** The refusal for a well-known wrong input, which must not reach Google. */
export function explainLookalike(text: string): PlaybillError | null {
  const found = LOOKALIKES.find(([sign]) => sign.test(text));
  return found ? badInput(found[1], found[2]) : null;
}

export function explainEmptyPaste(text: string): PlaybillError {
  if (text.trim() === '') return badInput('The input is empty.', WANTED);
  if (text.includes('testNotification')) {
    return badInput("This is Play Console's test notification, which names no purchase.", WANTED);
  }
  if (/^\s*[^\s@]{1,64}@[^\s@]+\s*$/.test(text)) {
    return badInput(
      'Google cannot look a purchase up by e-mail address.',
      "Ask the customer for the order id (GPA.…) on Google Play's receipt.",
    );
  }
  if (text.includes('linkedPurchaseToken')) {
    return badInput('The only token in this text belongs to an earlier, linked purchase.', WANTED);
  }
  if (/^(?:%PDF-|\S{0,2}PNG\r|\u00d0\u00cf.\u00e0)/.test(text)) {
    return badInput(
      'playbill cannot read a PDF, an image or an Outlook .msg file.',
      'Copy the order id (GPA.…) from it, or save the mail as .eml.',
    );
  }
  const unread = text.startsWith('Subject:') ? ' An attached PDF or image is not read.' : '';
  return badInput('No purchase token or order id was found in the input.', WANTED + unread);
}
