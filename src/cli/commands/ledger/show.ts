import { toLedgerEntry } from '../../../operations/ledger/entry.js';
import { requireOperation } from '../../../operations/ledger/resolve.js';
import { collect } from '../../../support/concurrency.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { defineCommand } from '../../core/command.js';
import { FILTER_OPTIONS, matchingRecords } from './filter.js';
import { ledgerEntryView } from './view.js';

export default defineCommand({
  description:
    'Shows every detail of an operation, with the request that playbill sent and the state of the purchase before it.',
  arguments: { '[id...]': 'operation ids (op_…), or the tokens or order ids that they changed' },
  options: FILTER_OPTIONS,
  effect: 'reads',
  examples: [['playbill ledger show $TOKEN', 'Everything that was done to one purchase']],
  async run(context, args, options) {
    const ids = args.filter((arg) => arg.startsWith('op_'));
    const refs = args.filter((arg) => !ids.includes(arg));
    const given = [refs, context.flags.reason, ...Object.values(options)].flat();
    const filtered = given.some((value) => value !== undefined);
    if (ids.length === 0 && !filtered) {
      throw badInput(
        'No operation is named.',
        'Give an order id, a token, an operation id (op_…), or a filter such as --reason.',
      );
    }
    const ledger = await (await context.session()).existingLedger();
    const named = await Promise.all(ids.map((id) => requireOperation(ledger, id)));
    const matching = filtered ? await collect(await matchingRecords(context, refs, options)) : [];
    const view = { ...ledgerEntryView, empty: 'The ledger has no such operations.' };
    await context.output.print(view, [...named, ...matching].map(toLedgerEntry));
    return EXIT.ok;
  },
});
