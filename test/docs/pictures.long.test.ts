import { describe, expect, it } from 'vitest';
import { rowsOf } from './terminal/screen.js';
import { DEADLINE_MS, HAS_TOOLS, typeInTerminal } from './terminal/session.js';
import { svgOf } from './terminal/svg.js';

const PICTURES = {
  'inspect-and-refund': {
    title: 'playbill explains a subscription, then refunds its latest order',
    steps: [
      { shell: 'playbill --sandbox inspect renewed' },
      { shell: 'playbill --sandbox refund renewed --revoke --reason "ticket 4821"' },
    ],
  },
  desk: {
    title: 'The desk shows a verdict above a menu of what can be done',
    steps: [{ shell: 'playbill --sandbox', answers: ['unacknowledged', null] }],
  },
  checklist: {
    title: 'playbill asks which of the orders in a mail to refund',
    setUp: 'playbill samples',
    steps: [{ shell: 'playbill --sandbox refund ticket.eml --revoke', answers: [null] }],
  },
};

describe.skipIf(!HAS_TOOLS)('pictures, which need script and jq', { timeout: DEADLINE_MS }, () => {
  it.for(Object.entries(PICTURES))(
    '%s is current; `npm run docs` renews it',
    async ([name, { title, setUp = 'true', steps }]) => {
      const [, ...screens] = await typeInTerminal([{ shell: setUp, mustSucceed: true }, ...steps]);
      const typed = steps.map(
        ({ shell }, index) => `\x1b[32m$\x1b[0m \x1b[1m${shell}\x1b[0m\r\n${screens[index]}`,
      );
      await expect(svgOf(title, await rowsOf(typed.join('\r\n')))).toMatchFileSnapshot(
        `../../docs/pictures/${name}.svg`,
      );
    },
  );
});
