import type { Finding, Reconciliation } from '../../../operations/purchases/reconcile.js';
import { abbreviate, count, formatNumber } from '../../../support/words.js';
import type { Placed } from '../../../writes/batch/run-rows.js';
import { lines, paragraphs, type Field, type Style } from '../../output/style.js';
import type { View } from '../../output/view.js';

export type Findings = Record<Finding, number>;

const LABEL_WIDTH = 'access-not-paid  '.length;

export const reconciliationView: View<Reconciliation> = {
  isList: true,
  csv: [
    'target',
    'finding',
    'user',
    'access',
    'entitled',
    'cause',
    'explanation',
    'packageName',
    'token',
    'orderId',
    'productIds',
    'state',
    'expiresAt',
    'warnings',
    'error.code',
    'error.message',
  ],
  describe(result: Reconciliation & Partial<Placed<object>>, style) {
    const { finding, target, orderId, user, productIds, explanation, warnings, error } = result;
    if (error?.code === 'bad-input') return style.paragraph(error.message, label(finding, style));
    const name = style.isTerminal ? (orderId ?? abbreviate(target)) : target;
    const who = [`Line ${result.line ?? '?'}`, user, productIds.join(' + '), name].filter(Boolean);
    const why = [explanation ?? error?.message, ...warnings].join(' ');
    const gap = style.isTerminal ? '\n' : ': ';
    return style.paragraph(`${who.join(', ')}${gap}${why}`, label(finding, style));
  },
};

function label(finding: Finding, { color }: Style): string {
  const paint = { agrees: color.green, unknown: color.yellow }[finding as string] ?? color.red.bold;
  return paint(finding.padEnd(LABEL_WIDTH));
}

export function differencesIn(findings: Findings): number {
  return findings['paid-no-access'] + findings['access-not-paid'];
}

export function describeFindings(findings: Findings, style: Style): string {
  const differences = differencesIn(findings);
  const compared = count(differences + findings.agrees, 'row');
  const field = (finding: Finding, meaning: string): Field => [
    finding,
    findings[finding] > 0 && `${formatNumber(findings[finding])}${meaning}`,
  ];
  const heading =
    differences > 0
      ? `${count(differences, 'difference')} in the ${compared} compared`
      : findings.agrees > 0
        ? `No difference in the ${compared} compared`
        : 'No row could be compared';
  return `\n${paragraphs(
    lines(
      style.color.bold(heading),
      style.fields([
        field('agrees', ''),
        field('paid-no-access', ': Google gives access, and your system does not'),
        field('access-not-paid', ': your system gives access, and Google does not'),
        field('unknown', ': not compared, so take nothing away'),
      ]),
    ),
    findings['access-not-paid'] > 0 &&
      style.paragraph(
        'Before you take access away, see whether another purchase of theirs pays for it: playbill inspect --user ID',
      ),
  )}`;
}
