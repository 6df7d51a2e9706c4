import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'These commands report payments that you took outside Google Play, through alternative billing, external offers or external links. You must report each payment to Google within 24 hours.',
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
    {
      name: 'list',
      summary: 'List the reported payments in the ledger',
      load: () => import('./list.js'),
    },
    { name: 'summary', summary: "Add up a month's payments", load: () => import('./summary.js') },
  ],
});
