import { expiredTooLong, invalidValue, tokenNotFound, wrongPackage } from '../errors.js';
import type { Purchase } from '../model.js';
import type { Bucket } from '../quota.js';
import { isGone } from '../rules/purchases.js';
import type { World } from '../world.js';
import { snakeCase, type Shape } from './shape.js';

/** The path that every Android Publisher method starts with. */
export const APP = '/androidpublisher/v3/applications/{packageName}';

export interface Route {
  /** How faults and the request log name it. */
  call: string;
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  /** The query parameters that it knows. */
  query?: string[];
  /** Its body is a form of secrets, which is read as its query and is never logged. */
  form?: true;
  quota?: Bucket[];
  /** Whether a request with this body asks Play to change something. */
  write?: true | ((body: unknown) => boolean);
  /** Returns the reply's JSON, or nothing for a 204. */
  serve(call: Call): object | undefined;
}

/** One request, as the route that serves it sees it. */
export class Call {
  /** Set by a pull, for the log. */
  notifications?: string[];

  constructor(
    readonly world: World,
    private readonly params: Record<string, string>,
    readonly query: URLSearchParams,
    private readonly json: unknown,
    /** The sandbox's address, as the client knows it. */
    readonly host = 'localhost',
  ) {}

  /** The other app of the same developer has no products, orders or purchases. */
  get forOtherApp(): boolean {
    return this.params.packageName !== this.world.app.packageName;
  }

  param(name: string): string {
    return this.params[name] ?? '';
  }

  option<T>(name: string, shape: Shape<T>): T | undefined {
    const value = this.query.get(name);
    return value === null ? undefined : shape(value, snakeCase(name));
  }

  body<T>(shape: Shape<T>): T {
    return shape(this.json ?? {}, '');
  }

  /** The purchase behind the path's token, or Google's reason for refusing that token. */
  purchase<Kind extends Purchase['kind']>(kind: Kind): Extract<Purchase, { kind: Kind }> {
    const token = this.param('token');
    const purchase = this.world.purchases.get(token);
    if (!purchase) throw /^[a-z]{24}\.[\w-]{20,}$/.test(token) ? tokenNotFound() : invalidValue();
    if (this.forOtherApp) throw wrongPackage();
    if (purchase.kind !== kind) throw invalidValue();
    if (isGone(purchase, this.world.now)) throw expiredTooLong();
    return purchase as Extract<Purchase, { kind: Kind }>;
  }
}
