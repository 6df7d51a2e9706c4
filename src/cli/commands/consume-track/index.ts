import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    'Keeps your own record of consumables, by purchase token. It shows who paid, whether they got the goods, and what you must take back after a refund. Google knows only whether a purchase was consumed.',
  commands: [
    { name: 'add', summary: 'Start tracking a purchase', load: () => import('./add.js') },
    {
      name: 'delivered',
      summary: 'Record the delivery, exactly once',
      load: () => import('./delivered.js'),
    },
    {
      name: 'taken-back',
      summary: 'Record that refunded goods were taken back',
      load: () => import('./taken-back.js'),
    },
    { name: 'sync', summary: 'Update the record from Google', load: () => import('./sync.js') },
    {
      name: 'list',
      summary: 'List what is tracked, newest first',
      load: () => import('./list.js'),
    },
  ],
});
