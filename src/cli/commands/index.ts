import { entry, type CommandEntry } from '../core/command.js';

/** Every command, as `playbill --help` lists it. */
export const SECTIONS: readonly { heading: string; commands: readonly CommandEntry[] }[] = [
  {
    heading: 'Look up:',
    commands: [
      entry(
        'inspect',
        'Explain a purchase, from anything you can paste',
        () => import('./inspect.js'),
      ),
      entry(
        'verify',
        'Check a purchase in a script, and answer by exit code',
        () => import('./verify/index.js'),
      ),
      entry(
        'orders',
        'Read orders, and answer chargeback reviews',
        () => import('./orders/index.js'),
      ),
      entry('voided', 'List refunded and charged-back purchases', () => import('./voided.js')),
      entry(
        'catalog',
        "Show the app's products, plans and offers",
        () => import('./catalog/index.js'),
      ),
      entry(
        'plan-change',
        'Estimate what switching plans would cost',
        () => import('./plan-change/index.js'),
      ),
    ],
  },
  {
    heading: 'Act on a purchase (each takes --dry-run, --yes and --reason):',
    commands: [
      {
        ...entry('acknowledge', 'Keep Google from refunding it', () => import('./acknowledge.js')),
        alias: 'ack',
      },
      entry('consume', 'Mark a product as used up', () => import('./consume.js')),
      entry('defer', 'Give free time', () => import('./defer.js')),
      entry('cancel', 'Stop renewal', () => import('./cancel.js')),
      entry('refund', 'Refund an order, or the last few', () => import('./refund.js')),
      entry('revoke', 'End access and refund', () => import('./revoke.js')),
      entry('offer', 'Offer a discount to stay', () => import('./offer.js')),
      entry('transition', 'Move it to another plan at a renewal', () => import('./transition.js')),
    ],
  },
  {
    heading: 'Keep records:',
    commands: [
      entry(
        'external',
        'Report payments taken outside Google Play',
        () => import('./external/index.js'),
      ),
      entry(
        'consume-track',
        'Track consumables from payment to delivery',
        () => import('./consume-track/index.js'),
      ),
      entry(
        'rtdn',
        "Receive Google's real-time developer notifications",
        () => import('./rtdn/index.js'),
      ),
      entry('sweep', 'Find what needs attention, on a schedule', () => import('./sweep/index.js')),
      entry(
        'reconcile',
        'Compare your own database with Google',
        () => import('./reconcile/index.js'),
      ),
      entry('ledger', 'Show who did what, when and why', () => import('./ledger/index.js')),
    ],
  },
  {
    heading: 'Test and set up:',
    commands: [
      entry(
        'sandbox',
        'Practise offline, on a simulated Google Play',
        () => import('./sandbox/index.js'),
      ),
      entry('samples', 'Copy the sample files that examples use', () => import('./samples.js')),
      entry(
        'device',
        'Test purchases on a real phone, through adb',
        () => import('./device/index.js'),
      ),
      entry('init', 'Save your app and key as a profile', () => import('./init/index.js')),
      entry(
        'profiles',
        'List the profiles, and see which is in use',
        () => import('./profiles.js'),
      ),
      entry('doctor', 'Check the set-up and say how to fix it', () => import('./doctor/index.js')),
      entry('completion', 'Print a shell completion script', () => import('./completion/index.js')),
    ],
  },
];
