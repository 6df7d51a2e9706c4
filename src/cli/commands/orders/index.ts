import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description: 'An order is one payment. It has its own id, amount and refunds.',
  commands: [
    { name: 'get', summary: 'Show orders, one or thousands', load: () => import('./get.js') },
    {
      name: 'chargebacks',
      summary: 'List chargeback reviews and their answers',
      load: () => import('./chargebacks.js'),
    },
    { name: 'review', summary: 'Answer a chargeback review', load: () => import('./review.js') },
    {
      name: 'standing-answer',
      summary: 'Set the answer to chargebacks that nobody answers',
      load: () => import('./standing-answer.js'),
    },
  ],
});
