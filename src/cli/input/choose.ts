import { formatMoney, Totals } from '../../billing/money/money.js';
import { hasRefund } from '../../billing/purchase/order.js';
import { describeNearMiss } from '../../intake/order-id.js';
import type { Paste } from '../../intake/paste.js';
import { targetOf, type Ref } from '../../intake/ref.js';
import { candidatesFor, type Candidate, type Unit } from '../../operations/purchases/candidates.js';
import { badInput } from '../../support/errors.js';
import { formatDay } from '../../support/time/time.js';
import { abbreviate, count, listOf } from '../../support/words.js';
import type { Context } from '../core/context.js';

const MOST_TO_CHOOSE_FROM = 50;

/** A write acts only on what someone named or picked, never on all that a text mentions. */
export async function chooseAmong(
  context: Context,
  { refs, isList }: Paste,
  { unit, all }: { unit: Unit; all: boolean },
): Promise<Ref[]> {
  const hasTwoMeanings = unit === 'order' && refs.some(({ token, orderId }) => token && orderId);
  if ((isList || refs.length === 1) && !hasTwoMeanings) return refs;
  const hint = `Run it again with the ${unit === 'order' ? 'order ids' : 'ids'} that you mean, or add --all for all that the text names.`;
  if (refs.length > MOST_TO_CHOOSE_FROM) {
    if (!all) throw badInput(`The text mentions ${count(refs.length, 'purchase')}.`, hint);
    return refs.map((ref) => (unit === 'order' && ref.orderId ? { ...ref, token: null } : ref));
  }

  const candidates = await candidatesFor(await context.session(), refs, unit);
  const named = candidates.filter(({ isNamed }) => isNamed);
  const isClear = candidates.length === 1 || (isList && named.length === candidates.length);
  if (all || isClear) return named.map(({ ref }) => ref);

  const { prompter, output } = context;
  const known = candidates.filter(({ products }) => products !== null);
  const unknown = candidates.filter(({ products }) => products === null).map(describeUnknown);
  const rows = describeAll(known);
  const several = `The text could mean several ${unit}s.`;
  if (!prompter || known.length === 0) throw badInput(several, hint, [...rows, ...unknown]);
  for (const line of unknown) output.warn(line);
  const choices = known.map((candidate, at) => ({ label: rows[at] ?? '', value: [candidate] }));
  const everything = known.filter(({ isNamed }) => isNamed);
  const picked =
    everything.length > 1
      ? await prompter.chooseSeveral(`${several} Which ones do you mean?`, [
          ...choices,
          { label: describeTotal(everything, known), value: everything },
        ])
      : [await prompter.choose(`${several} Which one do you mean?`, choices)];
  return known.filter((one) => picked.flat().includes(one)).map(({ ref }) => ref);
}

/** A line for each, in columns. */
function describeAll(candidates: readonly Candidate[]): string[] {
  const rows = candidates.map(({ ref, order, products, isNamed }) => [
    order?.orderId ?? abbreviate(targetOf(ref)),
    order?.createdAt ? formatDay(order.createdAt) : '',
    order?.total ? formatMoney(order.total) : 'no payment',
    [products, order && order.state !== 'processed' && `(${order.state})`, !isNamed && '(latest)']
      .filter(Boolean)
      .join(' '),
  ]);
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, at) => (at === 2 ? cell.padStart(widthOf(at)) : cell.padEnd(widthOf(at))))
      .join('  ')
      .trimEnd(),
  );
}

function describeTotal(named: readonly Candidate[], listed: readonly Candidate[]): string {
  const totals = new Totals();
  for (const { order } of named) if (order?.remaining) totals.add(order.remaining);
  const which = named.length < listed.length ? ' that the text names' : '';
  const net = named.some(({ order }) => order && hasRefund(order)) ? ', after earlier refunds' : '';
  const sum = listOf(totals.list().map((total) => formatMoney(total)));
  return `All ${named.length}${which}${sum && `: ${sum}${net}`}`;
}

function describeUnknown({ ref }: Candidate): string {
  const nearMiss = ref.orderId && describeNearMiss(ref.orderId);
  return `${abbreviate(targetOf(ref))}  Google does not know this.${nearMiss ? ` ${nearMiss}` : ''}`;
}
