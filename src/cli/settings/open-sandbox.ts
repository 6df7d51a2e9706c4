import { dirname } from 'node:path';
import { checkPackageName } from '../../billing/purchase/package-name.js';
import { openSandbox, type Sandbox } from '../../sandbox/index.js';
import { NoSqlite } from '../../sqlite/binding.js';
import { messageOf, PlaybillError } from '../../support/errors.js';
import { makePrivateFolder } from '../../support/private-files.js';
import type { Context } from '../core/context.js';

/** Refuses a package name, from -p or the environment, that is not the sandbox's. */
export function checkServed(sandbox: Sandbox, packageName: string | null | undefined): void {
  const served = sandbox.app().packageName;
  if (!packageName || packageName.trim() === served) return;
  const name = checkPackageName(packageName);
  throw new PlaybillError('not-found', `The sandbox serves ${served}, not ${name}.`, {
    hint: `Leave out -p and PLAYBILL_PACKAGE, or make it that app with \`playbill sandbox reset -p ${name} --catalog FILE\`.`,
    systemic: true,
  });
}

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
      hint:
        error instanceof NoSqlite
          ? error.fix
          : `Check that ${dirname(file)} is writable, or start afresh: playbill sandbox reset`,
    });
  }
}
