import type { TestCard } from './sheet/next-move.js';
import type { Point } from './sheet/screen.js';

/** The screen of a phone, real or simulated: what buying and a scenario's evidence need of it. */
export interface Device {
  readonly serial: string;
  readonly simulated: boolean;
  /** The same phone, with commands that Ctrl-C does not stop. */
  readonly uninterruptible: Device;
  /** The XML of what is on the screen now, or uiautomator's complaint. */
  dumpScreen(): Promise<string>;
  tap(point: Point): Promise<void>;
  swipe(from: Point, to: Point): Promise<void>;
  pressBack(): Promise<void>;
  /** A PNG, or `null` when there is none to be had. */
  screenshot(): Promise<Buffer | null>;
  log(): Promise<string | null>;
  /** Throws unless Play could show a window now, and playbill or a person could answer it. */
  requireUsable(manual: boolean): Promise<void>;
  /** Nobody can hold a simulated phone, so it does what --manual asks of a person. */
  actAsPerson?(card?: TestCard | 'none'): void;
}

/** Part of every result that a device gives. */
export interface FromDevice {
  /** Present when the phone was simulated, so that the result is no test of a device. */
  simulated?: true;
}

export function markOf({ simulated }: Pick<Device, 'simulated'>): FromDevice {
  return simulated ? { simulated } : {};
}
