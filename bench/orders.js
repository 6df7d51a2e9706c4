// `orders get --from` against a server in a second process, which counts the requests.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './tools.js';

const SERVER = join(ROOT, 'bench', 'support', 'orders-server.js');
const EVERY_THOUSANDTH_UNKNOWN = (index) => index % 1000 === 500;

export default async function run(tools) {
  const folder = tools.scratchFolder();
  const url = await tools.urlOf(tools.startNode([SERVER]));

  async function lookUp(size, { isUnknown = () => false, expectedCode = 0 } = {}) {
    const ids = Array.from({ length: size }, (_, index) => {
      const serial = String(index).padStart(9, '0');
      return `GPA.${isUnknown(index) ? '0000' : '3300'}-0000-${serial.slice(0, 4)}-${serial.slice(4)}`;
    });
    const file = join(folder, 'orders.csv');
    writeFileSync(file, `Order Number\n${ids.join('\n')}\n`);
    const result = await tools.run(['orders', 'get', '--from', file, '--format', 'jsonl'], {
      env: { PLAYBILL_HOME: folder, PLAYBILL_API_URL: url },
      measureMemory: true,
      expectedCode,
    });
    const printed = result.stdout.split('\n').length - 1;
    if (printed !== size) throw new Error(`${printed} results for ${size} order ids`);
    const requests = await (await fetch(`${url}/requests-since-last-asked`)).json();
    return { seconds: result.seconds, peakMiB: result.peakMiB, requests };
  }

  const small = await lookUp(10_000);
  const spoilt = await lookUp(10_000, { isUnknown: EVERY_THOUSANDTH_UNKNOWN, expectedCode: 9 });
  const large = await lookUp(100_000);
  const atMost = (name, value, unit, limit) => {
    return { name, value, unit, target: `at most ${limit}`, met: value <= limit };
  };
  const seconds = `${large.seconds.toFixed(1)} s against ${small.seconds.toFixed(1)} s`;
  return [
    atMost('orders get, 10,000 ids', small.requests, 'requests', 100),
    atMost('orders get, 10,000 ids of which 10 unknown', spoilt.requests, 'requests', 250),
    atMost(`orders get, time of 100,000 ids (${seconds})`, large.seconds / small.seconds, '×', 12),
    atMost('orders get, memory of 100,000 against 10,000', large.peakMiB / small.peakMiB, '×', 1.5),
    atMost('orders get, peak memory of 100,000 ids', large.peakMiB, 'MiB', 250),
  ];
}
