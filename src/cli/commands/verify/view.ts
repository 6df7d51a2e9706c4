import type { Check } from '../../../billing/purchase/checks.js';
import type { Verification } from '../../../operations/purchases/verify.js';
import { abbreviate } from '../../../support/words.js';
import { lines, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { paintOutcome } from '../../writes/view.js';

export const verificationView: View<Verification> = {
  csv: [
    'target',
    'verified',
    'failed',
    'entitled',
    'claimed',
    'packageName',
    'token',
    'orderId',
    'purchase.state',
    'purchase.items.productId',
    'acknowledgement.outcome',
    'warnings',
    'error.code',
    'error.message',
  ],
  describe({ target, verified, checks, acknowledgement, warnings, error }, style) {
    const { color } = style;
    const verdict = verified
      ? color.green.bold('Yes')
      : verified === null
        ? color.yellow.bold('Unknown')
        : color.red.bold('No');
    const width = Math.max(...checks.map(({ name }) => name.length));
    return lines(
      `${verdict}: ${style.isTerminal ? abbreviate(target) : target}`,
      ...checks.map((check) => describeCheck(check, width, style)),
      acknowledgement?.error === null &&
        style.paragraph(
          acknowledgement.summary,
          `  ${paintOutcome(acknowledgement.outcome, style)}: `,
        ),
      verified === false
        ? error?.hint && style.paragraph(error.hint, '  ')
        : error &&
            style.problem(error, verified ? color.red.bold('Not acknowledged: ') : undefined),
      ...warnings.map((text) => style.warning(text)),
    );
  },
};

function describeCheck({ name, passed, detail }: Check, width: number, style: Style): string {
  const { color } = style;
  const mark = passed
    ? color.green('pass')
    : passed === null
      ? color.dim('n/a ')
      : color.red.bold('FAIL');
  return style.paragraph(detail, `  ${mark}  ${name.padEnd(width)}  `);
}
