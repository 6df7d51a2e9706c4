// The requests, time and memory of `orders get --from`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atMost, figure } from './support/figures.js';
import { supportFile } from './support/tools.js';

const EVERY_THOUSANDTH_UNKNOWN = (index) => index % 1000 === 500;

export default async function run(tools) {
  const folder = tools.scratchFolder();
  const url = await tools.urlOf(tools.startNode([supportFile('orders-server.js')]));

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
  const seconds = `${large.seconds.toFixed(1)} s against ${small.seconds.toFixed(1)} s`;
  const slowdown = large.seconds / small.seconds;
  return [
    atMost(100, figure('10,000 ids', small.requests, 'requests')),
    atMost(250, figure('10,000 ids, of which 10 are unknown', spoilt.requests, 'requests')),
    atMost(12, figure('Time of 100,000 ids against 10,000', slowdown, '×', seconds)),
    atMost(1.5, figure('Memory of 100,000 ids against 10,000', large.peakMiB / small.peakMiB, '×')),
    atMost(250, figure('Memory of 100,000 ids', large.peakMiB, 'MiB')),
  ];
}
