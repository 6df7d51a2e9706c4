import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import type { PlayStore } from './play-store.js';

const QUICK_START = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData', '-Xmx128m'];

/** The companion's real classes on a JVM. The other end of its pipes is java/standin/Host.java. */
export class AppProcess {
  /** What `am instrument -w -r` prints when it ends. */
  readonly output: Promise<string>;
  socket: { name: string; port: number } | undefined;
  screenText = '';
  private readonly child;

  constructor(classPath, args: string[], store: PlayStore, log: string[]) {
    this.child = spawn('java', [...QUICK_START, '-cp', classPath, 'standin.Host', ...args]);
    this.child.stdin.on('error', () => undefined);
    this.child.stderr.on('data', (text) => log.push(`E AndroidRuntime: ${text}`));
    let report = 'INSTRUMENTATION_RESULT: shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n';
    this.output = once(this.child, 'close').then(() => report);

    store.attach((push, fields) => this.send({ ...fields, push }));
    const system = {
      log: ({ line }) => log.push(line),
      screen: ({ text }) => (this.screenText = text),
      listen: (socket) => (this.socket = socket),
      startActivity: () => store.showApp(),
      activityClosed: () => this.kill(),
      finish: ({ code, problem }) => {
        report = `${problem && `INSTRUMENTATION_RESULT: problem=${problem}\n`}INSTRUMENTATION_CODE: ${code}\n`;
        this.kill();
      },
    };
    createInterface({ input: this.child.stdout }).on('line', (line) => {
      const { id, call, params } = JSON.parse(line);
      if (call in system) system[call](params);
      else store.handle(call, params, (fields) => this.send({ ...fields, id }));
    });
  }

  /** Dials the app's socket as a process of this uid. 2000 is adb's. */
  dial(uid = 2000) {
    const peer = connect({ port: this.socket!.port, host: '127.0.0.1', noDelay: true });
    const credentials = Buffer.alloc(4);
    credentials.writeInt32BE(uid);
    peer.on('error', () => undefined).write(credentials);
    return peer;
  }

  kill() {
    this.child.kill('SIGKILL');
  }

  private send(message) {
    this.child.stdin.write(`${JSON.stringify(message)}\n`);
  }
}
