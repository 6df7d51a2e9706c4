import { INTEGRITY_VERDICTS } from '../../../sandbox/index.js';
import { defineCommand } from '../../core/command.js';
import { printToken, withSandbox } from './shared.js';

export default defineCommand({
  description:
    'Makes a Play Integrity token, like one that an app would get. The token has verdicts only the first time that it is decoded.',
  options: {
    verdict: {
      value: 'VERDICT',
      choices: INTEGRITY_VERDICTS,
      help: "the token's verdict (default: genuine)",
    },
    nonce: { value: 'TEXT', help: 'the nonce of a classic request' },
    requestHash: { value: 'TEXT', help: 'the hash of a standard request' },
  },
  effect: 'reads',
  examples: [
    ['playbill sandbox integrity-token --request-hash abc123', 'One that passes'],
    ['playbill sandbox integrity-token --request-hash abc123 --verdict rooted', 'One that fails'],
  ],
  async run(context, _, options) {
    const token = await withSandbox(context, (sandbox) => sandbox.integrityToken(options));
    return printToken(context, token);
  },
});
