import { defineGroup, type CommandEntry } from '../../core/command.js';

function entry(name: string, summary: string, load: CommandEntry['load']): CommandEntry {
  return { name, summary, load };
}

export default defineGroup({
  description:
    'A stand-in for Google Play that keeps its state between commands. Add --sandbox to any other command to use it; these commands play the customer, the clock and the network.',
  commands: [
    entry('list', 'List its purchases', () => import('./list.js')),
    entry('buy', 'Make a purchase', () => import('./buy.js')),
    entry('trigger', 'Decline a card, cancel, charge back and more', () => import('./trigger.js')),
    entry('advance', 'Move its clock forward', () => import('./advance.js')),
    entry('fault', 'Make the next requests fail', () => import('./fault.js')),
    entry('serve', 'Offer it to other programs over HTTP', () => import('./serve.js')),
    entry('reset', 'Start afresh', () => import('./reset.js')),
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
