import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../support/errors.js';
import { abbreviate } from '../../support/words.js';
import type { Device } from '../device.js';

/** The screenshot, window dump and log of a failure. Collecting them never hides the failure itself. */
export class Evidence {
  screenshot: string | null = null;
  windowDump: string | null = null;
  log: string | null = null;

  constructor(
    private readonly phone: Device,
    private readonly folder: string,
    private readonly name: string,
    private readonly note: (text: string) => void,
  ) {}

  /** The first one counts: it is taken before a sheet is closed, and shows why. */
  async captureScreen(): Promise<void> {
    this.screenshot ??= this.save('png', await this.phone.screenshot().catch(() => null));
    this.windowDump ??= this.save('window.xml', await this.dumpWindow());
  }

  async takeLog(): Promise<void> {
    const log = await this.phone.log().catch(() => null);
    // The companion logs no token, but the library and the app before it make no such promise.
    this.log = this.save('log', log && `${log.replace(/\b[a-z]{20,}\.[\w-]{40,}/g, abbreviate)}\n`);
  }

  /** Without the line that uiautomator prints first, so that it opens as XML. */
  private async dumpWindow(): Promise<string | null> {
    const printed = await this.phone.dumpScreen().catch(() => '');
    return /<(\?xml|hierarchy)[^]*<\/hierarchy>/.exec(printed)?.[0] ?? null;
  }

  private save(extension: string, content: Buffer | string | null): string | null {
    if (content === null) return null;
    const path = join(this.folder, `${this.name.replace(/[^\w-]+/g, '-')}.${extension}`);
    try {
      mkdirSync(this.folder, { recursive: true });
      writeFileSync(path, content);
      return path;
    } catch (error) {
      this.note(`Could not save ${path}: ${messageOf(error)}`);
      return null;
    }
  }
}
