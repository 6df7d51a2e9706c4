// Runs the benchmarks in this folder. `npm run bench -- --help` explains how.
import { fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from './support/tools.js';

const FOLDER = join(ROOT, 'bench');
const NAMES = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.js') && file !== 'run.js')
  .map((file) => file.slice(0, -3));

function usage() {
  const summaryOf = (name) =>
    /^\/\/ (.*)/.exec(readFileSync(join(FOLDER, `${name}.js`), 'utf8'))[1];
  return `Usage: npm run bench -- [NAME...] [--against FOLDER | --only FOLDER] [--no-build]

Builds this checkout and measures it. Any part of a name selects a benchmark.

${NAMES.map((name) => `  ${name.padEnd(18)}${summaryOf(name)}`).join('\n')}

  --against FOLDER  also measure another built checkout, and compare the two
  --only FOLDER     measure another built checkout instead of this one
  --no-build        measure this checkout's dist as it is`;
}

function refuse(message) {
  console.error(`${message}\n\n${usage()}`);
  process.exit(2);
}

function readCommandLine() {
  const [flag, folder] = [{ type: 'boolean' }, { type: 'string' }];
  const options = { against: folder, only: folder, 'no-build': flag, help: flag };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

function builtCheckout(path) {
  // npm runs scripts in the root, wherever the path was typed.
  const folder = resolve(process.env.INIT_CWD ?? '.', path);
  if (existsSync(join(folder, 'dist', 'chunks.json'))) return folder;
  return refuse(`${folder} holds no build of playbill. Run \`npm ci\` there.`);
}

/** The benchmark's figures, or none if it failed, which it has then explained. */
async function measure(name, folder) {
  const child = fork(join(FOLDER, 'support', 'measure.js'), [name, folder]);
  let figures = [];
  child.on('message', (sent) => (figures = sent));
  const [code] = await once(child, 'close');
  if (code !== 0) {
    console.log(`  FAILED on ${folder}`);
    process.exitCode = 1;
  }
  return figures;
}

function print({ name, value, unit, note, target, met }, other) {
  const amount = (number) => `${Number(number.toPrecision(3))} ${unit}`.trim();
  const verdict = target ? `${met ? 'meets' : 'MISSES'} ${target}` : '';
  const shown = value === null ? 'skipped' : amount(value);
  const line = (label, ...cells) =>
    console.log(
      `  ${label.padEnd(50)} ${cells.map((cell) => cell.padEnd(14)).join(' ')}`.trimEnd(),
    );
  line(name, shown, verdict, note ?? '');
  if (value === null || typeof other?.value !== 'number') return;
  const change = other.value ? Math.round(100 * (value / other.value - 1)) : null;
  const difference = change === null ? '' : `now ${change < 0 ? '' : '+'}${change}%`;
  line('  in the other build', amount(other.value), difference, other.note ?? '');
}

const { values: flags, positionals: wanted } = readCommandLine();
if (flags.help) {
  console.log(usage());
  process.exit(0);
}
if (flags.against && flags.only) refuse('Use --against or --only, not both.');
const unknown = wanted.find((part) => !NAMES.some((name) => name.includes(part)));
if (unknown) refuse(`No benchmark is named "${unknown}".`);
const chosen = NAMES.filter((name) => !wanted.length || wanted.some((part) => name.includes(part)));
const other = flags.against && builtCheckout(flags.against);

// Each checkout is measured with its own dist.
delete process.env.PLAYBILL_DIST;
const [load] = loadavg();
if (!flags.only && !flags['no-build']) {
  const build = [join(ROOT, 'scripts', 'build.js')];
  if (spawnSync(process.execPath, build, { stdio: 'inherit' }).status !== 0) process.exit(1);
}
const subject = builtCheckout(flags.only ?? ROOT);

const machine = `${process.platform} ${process.arch}, ${cpus().length} × ${cpus()[0]?.model}`;
console.log(`Node ${process.version}, ${machine}`);
if (load > cpus().length / 2) {
  console.log(`The machine is busy (load ${load.toFixed(1)}), so times and rates will be off.`);
}
for (const name of chosen) {
  console.log(`\n${name}`);
  const before = other ? await measure(name, other) : [];
  for (const measured of await measure(name, subject)) {
    print(
      measured,
      before.find((each) => each.name === measured.name),
    );
    if (measured.met === false) process.exitCode = 1;
  }
}
