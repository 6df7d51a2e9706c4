import type { FaultKind } from './fault-kinds.js';

export interface LoggedRequest {
  method: string;
  /** With its query. */
  path: string;
  /** Google's method, such as `orders.refund`; null if the path is none of them. */
  call: string | null;
  /** Parsed, if it was JSON. */
  body: unknown;
  /** 0 when no reply was sent. */
  status: number;
  /** It asked Play to change something. A `validateOnly` defer does not. */
  write: boolean;
  /** It was a write, and it did change something. */
  applied: boolean;
  fault: FaultKind | null;
  /** For a pull: the type of each notification that it got. */
  notifications?: string[];
}

const MOST_REQUESTS = 1000;
const LONGEST_TEXT = 16 * 1024;

/** The latest requests that one process has answered, for a test to assert on. */
export class RequestLog {
  requests: LoggedRequest[] = [];
  /** How many older ones have made room. */
  dropped = 0;

  add(request: LoggedRequest, bodyLength: number): void {
    const body = bodyLength > LONGEST_TEXT ? undefined : request.body;
    this.requests.push({ ...request, path: request.path.slice(0, LONGEST_TEXT), body });
    if (this.requests.length <= MOST_REQUESTS) return;
    this.requests.shift();
    this.dropped++;
  }
}
