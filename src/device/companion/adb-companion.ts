import { createHash, randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { SECOND } from '../../support/time/time.js';
import { problemOf, type PlaybillError } from '../../support/errors.js';
import { deviceError } from '../adb/adb.js';
import { parseInstrumentationProblem, printedBy } from '../adb/output.js';
import type { Phone } from '../adb/phone.js';
import { ALLOW_WINDOWS } from '../adb/xiaomi.js';
import { INSTRUMENTATION } from '../app/installed.js';
import { Channel, ChannelClosed, type RequestOptions } from './channel.js';
import { Companion, unlessAborted, type CompanionSettings } from './companion.js';
import type { Operation, Result } from './protocol.js';

const RETRY_MS = 50;
const SLOWEST_START_MS = 60 * SECOND;
const SLOWEST_EXIT_MS = 5 * SECOND;

/** The companion app on a real phone, reached through adb. */
export class AdbCompanion extends Companion<Phone> {
  private readonly release = new AbortController();
  private readonly secret = randomBytes(32).toString('hex');
  private readonly socketName = `playbill-${randomBytes(8).toString('hex')}`;
  /** What `am instrument` printed, once it has ended. */
  private readonly ended: Promise<string>;
  private hasEnded = false;
  private channel: Channel | null = null;
  private port: number | null = null;

  private constructor(settings: CompanionSettings<Phone>) {
    super(settings);
    // The phone gets only a digest: other users of this computer can read adb's command line.
    const digest = createHash('sha256').update(this.secret).digest('hex');
    const command = [
      'am',
      'instrument',
      '-w',
      '-r',
      '-e',
      'socket',
      this.socketName,
      '-e',
      'digest',
      digest,
      `${settings.packageName}/${INSTRUMENTATION}`,
    ];
    this.ended = settings.phone
      .hold(command, this.release.signal)
      .then(
        ({ text }) => text,
        () => '',
      )
      .finally(() => (this.hasEnded = true));
  }

  static async open(settings: CompanionSettings<Phone>): Promise<Companion> {
    const companion = new AdbCompanion(settings);
    try {
      await companion.greet();
      return companion;
    } catch (error) {
      await companion.close();
      throw error;
    }
  }

  async send<Name extends Operation>(
    op: Name,
    params: object,
    options: Partial<RequestOptions> = {},
  ): Promise<Result<Name>> {
    try {
      if (!this.channel) throw new ChannelClosed();
      return await this.channel.request(op, params, {
        timeoutMs: this.settings.timeoutMs,
        ...options,
      });
    } catch (error) {
      throw error instanceof ChannelClosed ? await this.whyItStopped() : error;
    }
  }

  /** Hanging up makes the companion finish, and Android then stops its process. */
  async close(): Promise<void> {
    if (this.channel) this.channel.close();
    else this.release.abort();
    await this.finalOutput();
    // adb drops the forward by itself when the phone has gone.
    if (this.port !== null)
      await this.settings.phone.uninterruptible.removeForward(this.port).catch(problemOf);
    this.port = null;
  }

  /** A forwarded port accepts callers even while nothing listens, so only a reply counts. */
  private async greet(): Promise<void> {
    const { phone, clock, signal, timeoutMs } = this.settings;
    const port = await phone.forward(this.socketName);
    this.port = port;
    const deadline = clock.now() + Math.max(timeoutMs, SLOWEST_START_MS);
    while (!this.hasEnded && clock.now() < deadline) {
      const channel = new Channel(connect({ host: '127.0.0.1', port, noDelay: true }));
      try {
        const options = { timeoutMs: SLOWEST_START_MS };
        await unlessAborted(channel.request('hello', { secret: this.secret }, options), signal);
        this.channel = channel;
        return;
      } catch (error) {
        channel.close();
        if (!(error instanceof ChannelClosed)) throw error;
      }
      await clock.sleep(RETRY_MS, signal);
    }
    throw await this.whyItStopped();
  }

  private async whyItStopped(): Promise<PlaybillError> {
    const phone = this.settings.phone.uninterruptible;
    const hung = !this.channel && !this.hasEnded;
    const printed = await this.finalOutput();
    if (!(await phone.isConnected())) return phone.disconnected(printed);
    if (hung) {
      return deviceError(
        'The companion was started, but it never answered.',
        `Put this version of it on the phone: playbill device install. ${ALLOW_WINDOWS}`,
        printedBy('Android', printed),
      );
    }
    const said = parseInstrumentationProblem(printed);
    const what = this.channel ? 'stopped' : 'did not start';
    // Android reports a companion that another run displaced as a crash.
    const maybeDisplaced = said === null || said.startsWith('Process crashed');
    return deviceError(
      said ? `The companion ${what}: ${said}` : `The companion ${what}.`,
      maybeDisplaced
        ? 'Another playbill run on the same phone would stop it. If there is none, look for a crash: adb logcat -d -s AndroidRuntime'
        : 'Check the phone: playbill device doctor',
      printedBy('Android', printed),
    );
  }

  private async finalOutput(): Promise<string> {
    const timer = setTimeout(() => this.release.abort(), SLOWEST_EXIT_MS);
    return this.ended.finally(() => clearTimeout(timer));
  }
}
