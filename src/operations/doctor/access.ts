import { saysUnknownId } from '../../actions/purchase/lookup.js';
import { getPurchaseRequest } from '../../play/api/purchases.js';
import { meansApiDisabled } from '../../play/http/google-errors.js';
import { readRequest, type ReadRequest } from '../../play/http/request.js';
import type { Problem } from '../../support/errors.js';
import type { Session } from '../../writes/session.js';
import { packageFor } from '../../writes/session.js';
import { failed, passed, problemWith, skipped, type Check } from './check.js';

/** Shaped like a real token, so that Google gets as far as checking who is asking. */
const MADE_UP_TOKEN = `playbilldoctorprobetoken.AO-J1O${'x'.repeat(113)}`;

const API_ENABLED = passed('api', 'The Google Play Android Developer API is enabled.');

function oneVoidedPurchaseRequest(packageName: string): ReadRequest {
  const query = { maxResults: 1 };
  return readRequest('voided', packageName, '/purchases/voidedpurchases', { query, isList: true });
}

/**
 * API, package and permission, told apart by how Google answers two purchases calls. Listing
 * products would prove nothing: it can work while purchases are still denied.
 */
export async function checkAccess(session: Session): Promise<Check[]> {
  const unnamed = await problemWith(() => packageFor(session));
  if (unnamed) {
    const why = 'It needs a package name.';
    return [...skipped(['api'], why), failed('package', unnamed), ...skipped(['permission'], why)];
  }
  const packageName = packageFor(session);
  const found = await readPurchases(session, packageName);
  if (found) return checksAfterFailure(found, packageName);
  return [
    API_ENABLED,
    passed('package', `Google knows ${packageName}.`),
    passed(
      'permission',
      'Purchases can be read. Refunds and other changes also need "Manage orders and subscriptions", which doctor --test-purchase can test.',
    ),
  ];
}

/** A look-up passes when Google calls the token unknown; the list must really be served. */
async function readPurchases({ play }: Session, packageName: string): Promise<Problem | null> {
  const lookUp = getPurchaseRequest({ kind: 'subscription', packageName, token: MADE_UP_TOKEN });
  const refusal = await problemWith(() => play.read(lookUp));
  if (refusal && !saysUnknownId(refusal) && refusal.code !== 'gone') return refusal;
  return problemWith(() => play.read(oneVoidedPurchaseRequest(packageName)));
}

function checksAfterFailure(found: Problem, packageName: string): Check[] {
  if (found.code === 'permission' && !meansApiDisabled(found)) {
    const why = `Google does not say whether ${packageName} exists until it may be read.`;
    return [API_ENABLED, ...skipped(['package'], why), failed('permission', found)];
  }
  if (found.code === 'not-found') {
    const why = 'It needs an app that Google knows.';
    return [API_ENABLED, failed('package', found), ...skipped(['permission'], why)];
  }
  return [failed('api', found), ...skipped(['package', 'permission'], 'It needs the API.')];
}
