import type { AttentionItem } from '../../../operations/sweep/item.js';
import type { WriteResult } from '../../../writes/types.js';
import { lines } from '../../output/style.js';
import type { View } from '../../output/view.js';
import { namesOf } from '../../output/views/purchase-ids.js';

/**
 * Something that sweep found.
 * @schema attention
 */
export interface SweepResult extends Omit<AttentionItem, 'command' | 'finish'> {
  packageName: string;
  /** The command that deals with it. Words in capitals are yours to fill in. */
  command: string;
  /** Whether `--fix` deals with it. */
  fixable: boolean;
  /** This run fixed or dismissed it. */
  resolved: boolean;
  /** The write that --fix made. */
  fix: WriteResult | null;
}

export const attentionView: View<SweepResult> = {
  csv: [
    'kind',
    'summary',
    'deadline',
    'command',
    'packageName',
    'token',
    'orderId',
    'user',
    'reference',
    'quantity',
    'dismissId',
    'fixable',
    'resolved',
    'fix.outcome',
    'purchase.cause',
  ],
  describe(attention, style) {
    const { color } = style;
    const { kind, summary, command, dismissId, fix } = attention;
    const names = namesOf(attention, style);
    const heading = (label: string) => style.paragraph(`${label}  ${names.join(', ')}`.trim());
    if (attention.resolved) {
      const label = color.green.bold(fix ? 'fixed' : 'dismissed');
      return lines(heading(label), style.paragraph(fix?.summary ?? summary, '  '));
    }
    return lines(
      heading(color.yellow.bold(kind)),
      style.paragraph(summary, '  '),
      attention.purchase && style.paragraph(attention.purchase.explanation, '  '),
      fix?.outcome === 'planned' && style.paragraph(fix.summary, color.cyan('  Planned: ')),
      fix?.error && style.problem(fix.error, color.red('  Not fixed: ')),
      `  ${color.cyan(command)}`,
      kind !== 'voided' &&
        dismissId &&
        color.dim(`  # Or drop it with: sweep --dismiss ${dismissId}`),
    );
  },
};
