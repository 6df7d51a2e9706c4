// The rate and memory of `external import`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { atLeast, atMost, figure } from './support/figures.js';
import { supportFile } from './support/tools.js';

const QUOTA = 1200;
const LEAST_SHARE_OF_BARE_RATE = 0.2;
const STATES = ['Karnataka', 'MH', '33', 'Orissa', 'Delhi'];

/** Every fourth payment renews the one before it. */
function paymentsFile(folder, rows) {
  const paidAt = Date.now() - 3_600_000;
  const lines = ['id,time,currency,gross,tax_rate,region,state,token,type,renews'];
  for (let row = 0; row < rows; row++) {
    const time = new Date(paidAt - row * 100).toISOString();
    const token = `x${row}`.padEnd(64, 'Tk9_');
    const origin = row % 4 === 3 ? `,renewal,pay-${row - 1}` : `${token},subscription,`;
    lines.push(`pay-${row},${time},INR,${99 + (row % 900)}.00,18,IN,${STATES[row % 5]},${origin}`);
  }
  const file = join(folder, 'payments.csv');
  writeFileSync(file, `${lines.join('\n')}\n`);
  return file;
}

async function importRows(tools, rows, { serve, flags = [] }) {
  const server = await tools.serveSandbox(serve);
  const home = tools.scratchFolder();
  const result = await tools.run(
    ['external', 'import', paymentsFile(home, rows), '--yes', '--format', 'jsonl', ...flags],
    { env: { PLAYBILL_HOME: home, PLAYBILL_API_URL: server.url }, measureMemory: true },
  );
  server.child.kill();
  const done = result.stdout.match(/"outcome":"done"/g)?.length ?? 0;
  if (done !== rows) throw new Error(`Only ${done} of ${rows} rows were reported.`);
  return { ...result, log: (await server.finished).stderr };
}

/** The seconds that a bare client takes to report the same rows to a sandbox of its own. */
async function bareSeconds(tools, rows) {
  const server = await tools.serveSandbox(['--quiet']);
  const file = paymentsFile(tools.scratchFolder(), rows);
  const client = tools.startNode([supportFile('bare-import.js'), server.url, file]);
  const { code, stderr, seconds } = await client.finished;
  server.child.kill();
  await server.finished;
  if (code !== 0) throw new Error(`The bare client failed: ${stderr}`);
  return seconds;
}

async function importFlatOut(tools, rows) {
  const bare = await bareSeconds(tools, rows);
  const result = await importRows(tools, rows, {
    serve: ['--quiet'],
    flags: ['--rate', '1000000'],
  });
  const name = `Rate against a bare client, ${rows.toLocaleString('en')} rows`;
  const note = `${Math.round(rows / result.seconds)} a second; bare: ${Math.round(rows / bare)}`;
  const rate = atLeast(LEAST_SHARE_OF_BARE_RATE, figure(name, bare / result.seconds, '×', note));
  return { ...result, rate };
}

export default async function run(tools) {
  // More than a minute's worth, so that the quota can be broken.
  const pacedRows = 1800;
  const paced = await importRows(tools, pacedRows, { serve: ['--delay', '150', '--quotas'] });
  const quotaReplies = paced.log.match(/^(429|403) /gm)?.length ?? 0;

  const small = await importFlatOut(tools, 10_000);
  const large = await importFlatOut(tools, 100_000);
  const share = (100 * (pacedRows / paced.seconds) * 60) / QUOTA;
  return [
    atLeast(95, figure('Share of the quota used, with 150 ms of delay', share, '%')),
    atMost(0, figure('Quota replies', quotaReplies, '')),
    small.rate,
    large.rate,
    atMost(12, figure('Time of 100,000 rows against 10,000', large.seconds / small.seconds, '×')),
    atMost(
      1.5,
      figure('Memory of 100,000 rows against 10,000', large.peakMiB / small.peakMiB, '×'),
    ),
    atMost(250, figure('Memory of 100,000 rows', large.peakMiB, 'MiB')),
  ];
}
