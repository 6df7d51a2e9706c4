import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'The ledger records every refund, cancellation and other change that playbill sends to Google. It shows who did what, when and why, and how it ended.',
  commands: [
    { name: 'list', summary: 'List operations, newest first', load: () => import('./list.js') },
    {
      name: 'summary',
      summary: 'Add up the money and free days given',
      load: () => import('./summary.js'),
    },
    { name: 'show', summary: 'Show operations in full', load: () => import('./show.js') },
    {
      name: 'resolve',
      summary: 'Find out how actions with an unknown outcome ended',
      load: () => import('./resolve.js'),
    },
    { name: 'copy', summary: 'Copy the ledger to another place', load: () => import('./copy.js') },
  ],
});
