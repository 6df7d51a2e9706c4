import { INTEGRITY_VERDICTS } from '../../../sandbox/index.js';
import { defineCommand } from '../../core/command.js';
import { printToken, withSandbox } from './shared.js';

export default defineCommand({
  description:
    'Makes a Play Integrity token, as an app would get one. Only its first decode has verdicts.',
  options: {
    verdict: {
      value: 'VERDICT',
      choices: INTEGRITY_VERDICTS,
      help: 'what it says (default: genuine)',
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
