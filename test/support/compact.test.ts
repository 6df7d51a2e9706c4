import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TextNumbering } from '../../src/support/compact.js';

it('numbers texts as a Map would', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ maxLength: 2 }), { maxLength: 400, size: 'max' }), (texts) => {
      const distinct = [...new Set(texts)];
      const numbering = new TextNumbering();
      const numbers = texts.map((text) => numbering.numberOf(text));
      expect(numbers).toEqual(texts.map((text) => distinct.indexOf(text)));
    }),
    { seed: 4 },
  );
});

it('tells apart more ids than 32 bits of fingerprint could', () => {
  const numbering = new TextNumbering();
  for (let serial = 0; serial < 300_000; serial++) numbering.add(`GPA.3300-0000-${serial}`);
  expect(numbering.size).toBe(300_000);
});
