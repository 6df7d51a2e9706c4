import { PlayAccount as SimulatedAccount } from '../../../src/device/simulated/account.js';
import { TYPES } from './play-catalog.js';

/** The simulated phone's account, in the billing library's terms. It remembers all it bought. */
export class PlayAccount extends SimulatedAccount {
  readonly tokens: string[] = [];

  /** Without a card it buys without a sheet, as the Play Store itself or another phone would. */
  buy(order, card?) {
    const token = super.buy(order, card);
    this.tokens.push(token);
    return token;
  }

  owned(type, includeSuspended) {
    return this.purchases()
      .filter(({ kind, suspended }) => TYPES[kind] === type && (includeSuspended || !suspended))
      .map(({ token }) => token);
  }

  /** The purchase as the library's Purchase. */
  asLibrary(token) {
    const purchase = this.find(token)!;
    const { accountId, profileId, pendingUpdate: update } = purchase;
    return {
      ...purchase,
      purchaseToken: purchase.token,
      products: purchase.productIds,
      purchaseState: purchase.state === 'pending' ? 2 : 1,
      purchaseTime: String(purchase.purchaseTimeMillis),
      accountIdentifiers: { obfuscatedAccountId: accountId, obfuscatedProfileId: profileId },
      pendingPurchaseUpdate: update && { purchaseToken: update.token, products: update.productIds },
    };
  }
}
