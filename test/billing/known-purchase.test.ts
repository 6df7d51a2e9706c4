import fc from 'fast-check';
import { expect, it } from 'vitest';
import { assess } from '../../src/billing/purchase/access.js';
import { goodsStatus, quantityToTakeBack } from '../../src/billing/purchase/goods.js';
import {
  keptQuantity,
  observe,
  unknownPurchase,
} from '../../src/billing/purchase/known-purchase.js';
import { productFacts } from '../../src/play/api/product-facts.js';

const NOW = new Date('2026-12-21T12:00:00Z');
const blank = unknownPurchase('com.example.app', 'token');

function seen({ state = 'PURCHASED', left = 5, consumed = false, askedAt = 0 }) {
  const consumptionState = `CONSUMPTION_STATE_${consumed ? 'CONSUMED' : 'YET_TO_BE_CONSUMED'}`;
  const facts = productFacts('com.example.app', 'token', {
    purchaseStateContext: { purchaseState: state },
    ...(state !== 'PENDING' && { orderId: 'GPA.1', purchaseCompletionTime: NOW.toISOString() }),
    productLineItem: [
      {
        productId: 'coins',
        productOfferDetails: { quantity: 5, refundableQuantity: left, consumptionState },
      },
    ],
  });
  return { purchase: assess(facts, NOW), at: NOW, askedAt };
}

it('ends in the same place in whichever order the answers arrive', () => {
  const life = [
    { state: 'PENDING' },
    {},
    { left: 4 },
    { left: 4, consumed: true },
    { left: 2, consumed: true },
  ].map((step, askedAt) => seen({ ...step, askedAt }));
  fc.assert(
    fc.property(fc.shuffledSubarray(life, { minLength: life.length }), (answers) => {
      const known = answers.reduce((so, next) => observe(so, next, 100), blank);
      expect([goodsStatus(known), keptQuantity(known), known.state]).toEqual([
        'owed',
        2,
        'purchased',
      ]);
    }),
    { seed: 5 },
  );
});

it('is not held back by a read from a machine whose clock is ahead', () => {
  const ahead = observe(blank, seen({ state: 'PENDING', askedAt: 9000 }), 9001);
  expect(observe(ahead, seen({ askedAt: 10 }), 11).state).toBe('purchased');
});

it('counts a refund once, although both the purchase and the voided list show it', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 4 }), fc.nat(4), fc.nat(4), (refunded, listed, early) => {
      const before = Math.min(early, refunded);
      const known = {
        ...observe(blank, seen({ left: 5 - refunded }), 0),
        voidedQuantity: Math.min(listed, refunded),
        deliveredAt: NOW,
        deliveredQuantity: 5 - before,
      };
      expect(quantityToTakeBack(known)).toBe(refunded - before);
    }),
    { seed: 5 },
  );
});
