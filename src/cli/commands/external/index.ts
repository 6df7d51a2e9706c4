import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'Payments taken outside Google Play: alternative billing, external offers and external links. Google wants each one reported within 24 hours.',
  commands: [
    { name: 'report', summary: 'Report one payment', load: () => import('./report.js') },
    {
      name: 'import',
      summary: 'Report a file of payments and refunds',
      load: () => import('./import.js'),
    },
    { name: 'refund', summary: 'Report a refund', load: () => import('./refund.js') },
    {
      name: 'get',
      summary: 'Show transactions as Google has them',
      load: () => import('./get.js'),
    },
    { name: 'list', summary: 'List what the ledger has reported', load: () => import('./list.js') },
    { name: 'summary', summary: "Add up a month's payments", load: () => import('./summary.js') },
  ],
});
