export const REPLACEMENT_MODES = [
  'with-time-proration',
  'charge-prorated-price',
  'without-proration',
  'charge-full-price',
  'deferred',
  'keep-existing',
] as const;
export type ReplacementMode = (typeof REPLACEMENT_MODES)[number];

export const TRIAL_PREFERENCES = ['prefer', 'require', 'avoid'] as const;

/** A product, and which of its offers. With nothing else said, its plain price. */
export interface CartItem {
  product: string;
  /** A base plan or a purchase option, whichever the product has. */
  plan?: string;
  basePlan?: string;
  purchaseOption?: string;
  offer?: string;
  tag?: string;
  trial?: (typeof TRIAL_PREFERENCES)[number];
  /** In a plan change: how this item takes over, and from which product if that is not plain. */
  mode?: ReplacementMode;
  oldProduct?: string;
}

export interface Link {
  url: string;
  appDownload?: boolean;
  open?: boolean;
}

export interface Cart extends CartItem {
  addOns?: CartItem[];
  /** The token of the subscription to change, or the id of the external transaction. */
  replaces?: string;
  replacesExternal?: string;
  /** Sets the mode once for the whole subscription, as libraries before 8.1 had to. */
  legacyReplacement?: boolean;
  accountId?: string;
  profileId?: string;
  personalized?: boolean;
  link?: Link;
}

/** What is wrong with a cart, if that can be told without asking Play. */
export function cartMistake(cart: Cart): string | null {
  const items = [cart, ...(cart.addOns ?? [])];
  const replacing = cart.replaces !== undefined || cart.replacesExternal !== undefined;
  const ids = [cart.accountId, cart.profileId];
  const mistakes: [boolean, string][] = [
    [items.length > 50, 'A purchase holds 50 items at most.'],
    [
      new Set(items.map(({ product }) => product)).size < items.length,
      'A product is listed twice.',
    ],
    [
      items.some(({ basePlan, purchaseOption }) => basePlan && purchaseOption),
      'A product has either a base plan or a purchase option.',
    ],
    [Boolean(cart.replaces && cart.replacesExternal), 'Only one purchase can be replaced.'],
    [cart.replaces !== undefined && !cart.mode, 'A plan change needs a replacement mode.'],
    [
      !replacing && items.some((item) => item.mode ?? item.oldProduct ?? cart.legacyReplacement),
      'A replacement needs a purchase to replace.',
    ],
    [
      cart.legacyReplacement === true &&
        (cart.mode === 'keep-existing' || items.slice(1).some(({ mode }) => mode)),
      'A legacy replacement has one mode for all items, and no keep-existing.',
    ],
    [Boolean(cart.profileId && !cart.accountId), 'A profile id needs an account id.'],
    [ids.some((id) => id && id.length > 64), 'An account or profile id has 64 characters at most.'],
    [
      ids.some((id) => id?.includes('@')),
      'Play blocks purchases whose ids look like e-mail addresses.',
    ],
  ];
  return mistakes.find(([made]) => made)?.[1] ?? null;
}

/** A cart as the companion takes it. */
export interface BuyParams extends Pick<Cart, 'accountId' | 'profileId' | 'personalized' | 'link'> {
  items: [CartItem, ...CartItem[]];
  oldToken?: string;
  oldExternalId?: string;
  subscriptionMode?: ReplacementMode;
  /** Choose the offers, and open no sheet. */
  preview?: boolean;
}

export function toBuyParams(cart: Cart): BuyParams {
  const { addOns = [], replaces, replacesExternal, legacyReplacement, ...rest } = cart;
  const { accountId, profileId, personalized, link, ...first } = rest;
  return {
    items: [legacyReplacement ? { ...first, mode: undefined } : first, ...addOns],
    oldToken: replaces,
    oldExternalId: replacesExternal,
    subscriptionMode: legacyReplacement ? first.mode : undefined,
    accountId,
    profileId,
    personalized,
    link,
  };
}
