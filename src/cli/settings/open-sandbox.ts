import { dirname } from 'node:path';
import { openSandbox, type Sandbox } from '../../sandbox/index.js';
import { messageOf, PlaybillError } from '../../support/errors.js';
import { makePrivateFolder } from '../../support/private-files.js';
import type { Context } from '../core/context.js';

export function openStoredSandbox(context: Context): Sandbox {
  const file = context.paths.sandboxState;
  context.output.markAsSandbox();
  try {
    makePrivateFolder(dirname(file));
    const sandbox = openSandbox({ file, now: () => context.clock.now() });
    context.onClose(() => sandbox.close());
    context.clockOffset = sandbox.now() - context.clock.now();
    return sandbox;
  } catch (error) {
    throw new PlaybillError('unreachable', `Cannot open the sandbox: ${messageOf(error)}`, {
      hint: `Check that ${dirname(file)} is writable, or start afresh: playbill sandbox reset`,
    });
  }
}
