// `external import` against a sandbox in a second process: at the quota, flat out, and at scale.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const QUOTA = 1200;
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

const atLeast = (name, value, unit, least) => ({
  ...{ name, value, unit },
  target: `≥ ${least}`,
  met: value >= least,
});
const atMost = (name, value, unit, most) => ({
  ...{ name, value, unit },
  target: `≤ ${most}`,
  met: value <= most,
});

export default async function run(tools) {
  // More than a minute's worth, so that the quota can be broken.
  const pacedRows = 1800;
  const paced = await importRows(tools, pacedRows, { serve: ['--delay', '150', '--quotas'] });
  const quotaReplies = paced.log.match(/^(429|403) /gm)?.length ?? 0;

  const unlimited = { serve: ['--quiet'], flags: ['--rate', '1000000'] };
  const small = await importRows(tools, 10_000, unlimited);
  const large = await importRows(tools, 100_000, unlimited);
  const share = (100 * (pacedRows / paced.seconds) * 60) / QUOTA;
  return [
    atLeast('Share of the quota used, with 150 ms of delay', share, '%', 95),
    atMost('Quota replies', quotaReplies, '', 0),
    atLeast('Reports a second, 10,000 rows', 10_000 / small.seconds, '', 1000),
    atLeast('Reports a second, 100,000 rows', 100_000 / large.seconds, '', 1000),
    atMost('Time of 100,000 rows over 10,000', large.seconds / small.seconds, '×', 12),
    atMost('Memory of 100,000 rows over 10,000', large.peakMiB / small.peakMiB, '×', 1.5),
    atMost('Memory of 100,000 rows', large.peakMiB, 'MiB', 250),
  ];
}
