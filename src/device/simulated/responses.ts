import type { Reply } from '../companion/protocol.js';

/** The answers that the simulated Play gives, with the companion's words for them. */
const RESPONSES = {
  OK: [0, 'It worked.'],
  USER_CANCELED: [1, 'The sheet was closed before anything was bought.'],
  BILLING_UNAVAILABLE: [3, 'The payment was declined: the account has too little money.'],
  DEVELOPER_ERROR: [
    5,
    'Play rejected the request. Check the package name, that a build was uploaded, and that the offer and replacement mode suit the products.',
  ],
  ITEM_ALREADY_OWNED: [7, 'The user already owns the product. Consume or revoke it first.'],
  ITEM_NOT_OWNED: [8, 'The user does not own the purchase. It may be consumed or refunded.'],
} as const;

export type Answer = Reply<'connect'>;

export function answer(response: keyof typeof RESPONSES, debugMessage?: string): Answer {
  const [responseCode, explanation] = RESPONSES[response];
  return { response, responseCode, explanation, debugMessage };
}

export const OK = answer('OK');
export const CANCELED = answer('USER_CANCELED');
export const DECLINED: Answer = {
  ...answer('BILLING_UNAVAILABLE'),
  subResponse: 'PAYMENT_DECLINED_DUE_TO_INSUFFICIENT_FUNDS',
};
