import { defineGroup } from '../../core/command.js';

export default defineGroup({
  description:
    "Shows the app's products, plans and offers, as they are in Play Console. These commands change nothing.",
  commands: [
    { name: 'list', summary: 'List every plan and offer', load: () => import('./list.js') },
    { name: 'show', summary: 'Show products in full', load: () => import('./show.js') },
    { name: 'check', summary: 'Check that products are on sale', load: () => import('./check.js') },
  ],
});
