import { defineGroup, entry } from '../../core/command.js';

export default defineGroup({
  description:
    'The sandbox is a simulated Google Play that keeps its state between commands. To use it, add --sandbox to any other command. With the commands below, you act as the customer, move the clock and break the network.',
  commands: [
    entry('list', 'List its purchases', () => import('./list.js')),
    entry('buy', 'Make a purchase', () => import('./buy.js')),
    entry('trigger', 'Decline a card, cancel, charge back and more', () => import('./trigger.js')),
    entry('advance', 'Move its clock forward', () => import('./advance.js')),
    entry('fault', 'Make the next requests fail', () => import('./fault.js')),
    entry('serve', 'Serve it to other programs over HTTP', () => import('./serve.js')),
    entry('reset', 'Start again from the beginning', () => import('./reset.js')),
    entry('token', "Print a purchase's token", () => import('./token.js')),
    entry('order', "Print a purchase's latest order id", () => import('./order.js')),
    entry('receipt', "Print a purchase's signed receipt", () => import('./receipt.js')),
    entry('license-key', 'Print the key that checks receipts', () => import('./license-key.js')),
    entry('integrity-token', 'Make a Play Integrity token', () => import('./integrity-token.js')),
    entry(
      'external-token',
      'Make an external transaction token',
      () => import('./external-token.js'),
    ),
  ],
});
