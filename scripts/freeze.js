// Stores what this version writes in fixtures/frozen/VERSION, for every later version to open.
// It needs a build, pg_dump, and a server of your own in PLAYBILL_TEST_POSTGRES.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { ROOT } from './build/bundle.js';

/** The tests run these again, and they must then change nothing. */
const WRITES = [
  'acknowledge unacknowledged',
  'consume coins',
  'defer active --by 7d --reason outage',
  'cancel trial',
  'refund renewed --last 2 --revoke --reason ticket-1',
  'revoke add-ons --item addon_sport',
  'offer ada --offer stay',
  'transition student --at 2040-01-01',
  'consume-track delivered coins-multi',
  'external import payments.csv',
];
const BEFORE = [
  'samples',
  'init --profile desk --require-reason --max-refund 50USD --max-bulk-rows 100',
  'init --profile free --default',
  'sandbox buy premium --name ada --region JP --account-id ada --acknowledged',
  'sandbox trigger dispute disputed',
  'sandbox trigger refund lifetime',
];
const AFTER = [
  'verify ada intro --claim user-42',
  'rtdn pull --subscription projects/demo/subscriptions/playbill --once',
  'orders standing-answer --preference decline --sample-provided yes',
  'sweep',
  'sweep --dismiss review_GPA.3345-9480-4311-82284 --reason frozen',
  'sandbox advance 2h',
  'sandbox fault error --on cancel --count 3',
];
const READS = [
  'profiles',
  'ledger list',
  'ledger summary',
  'rtdn list',
  'consume-track list',
  'orders standing-answer',
  'orders chargebacks',
  'inspect --user user-42',
  'external get inv-2002',
  'sandbox list',
  'sandbox fault',
];
/** What users stored, and not a path, or wording that a later version may improve. */
const isFact = (key) =>
  !/^(summary|explanation|warnings|next|preview|seededAs|effect|ledger)$/.test(key);

const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const frozen = join(ROOT, 'fixtures', 'frozen', version);
const home = mkdtempSync(join(tmpdir(), 'playbill-freeze-'));
const env = { PLAYBILL_HOME: home, PLAYBILL_OPERATOR: 'asha' };

function run(line) {
  const args = [
    join(ROOT, 'bin', 'playbill.js'),
    '--sandbox',
    '--json',
    '--yes',
    ...line.split(' '),
  ];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: home, env });
  if (status !== 0 && status !== 8) throw new Error(`${line} exited ${status}: ${stdout}${stderr}`);
  return JSON.parse(stdout, (key, value) => (isFact(key) ? value : undefined)).results;
}

function dumpAsPostgres(server) {
  const psql = (statement) => execFileSync('psql', [server, '-qc', statement]);
  const url = Object.assign(new URL(server), { pathname: 'playbill_freeze' }).href;
  psql('create database playbill_freeze');
  try {
    run(`ledger copy --to ${url}`);
    const dump = execFileSync('pg_dump', [url, '--inserts', '--no-owner'], { encoding: 'utf8' });
    const statements = dump.split('\n').filter((line) => !/^(--|SET |SELECT pg_|\\|$)/.test(line));
    return `${statements.join('\n').replace(/(?<=(?:TABLE|ONLY|INTO|ON) )public\./g, '')}\n`;
  } finally {
    psql('drop database playbill_freeze');
  }
}

try {
  [...BEFORE, ...WRITES, ...AFTER].forEach(run);
  const results = Object.fromEntries(READS.map((line) => [line, run(line)]));
  const answers = { writtenAt: new Date(), writes: WRITES, results };
  const dump = dumpAsPostgres(process.env.PLAYBILL_TEST_POSTGRES);

  // This fails for a version that is frozen already, whose files must never change.
  mkdirSync(frozen);
  mkdirSync(join(frozen, 'sandbox'));
  for (const name of ['ledger.db', 'state.db']) {
    new Sqlite(join(home, 'sandbox', name)).exec('pragma wal_checkpoint(truncate)');
    copyFileSync(join(home, 'sandbox', name), join(frozen, 'sandbox', name));
  }
  for (const name of ['settings.json', 'payments.csv']) {
    copyFileSync(join(home, name), join(frozen, name));
  }
  writeFileSync(join(frozen, 'ledger.postgres.sql'), dump);
  writeFileSync(join(frozen, 'answers.json'), `${JSON.stringify(answers, null, 1)}\n`);
} finally {
  rmSync(home, { recursive: true, force: true });
}
