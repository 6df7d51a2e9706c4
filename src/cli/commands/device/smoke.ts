import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findInstalled } from '../../../device/app/installed.js';
import { Phone } from '../../../device/adb/phone.js';
import { markOf } from '../../../device/device.js';

import { checkCanCleanUp } from '../../../device/scenario/clean-up.js';
import { junitReport } from '../../../device/scenario/junit.js';
import {
  DEFAULT_SCENARIOS,
  loadScenarios,
  requireInputs,
  shippedNames,
  type ScenarioSources,
} from '../../../device/scenario/library.js';
import { blankResult, exitCodeOf, type ScenarioResult } from '../../../device/scenario/results.js';
import { runScenarios } from '../../../device/scenario/run.js';
import { changesAnything, type Scenario } from '../../../device/scenario/scenario.js';
import { badInput, EXIT, messageOf, problemOf } from '../../../support/errors.js';
import { listOf, quoted } from '../../../support/words.js';
import type { Approver } from '../../../writes/consent.js';
import { defineCommand, type OptionSpecs, type OptionValues } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { StatusLine } from '../../output/status-line.js';
import { approverOf, checkedApprover } from '../../writes/approver.js';
import { asksForBuild } from './build-options.js';
import {
  agreeToRealPlay,
  appOnDevice,
  BUYING_OPTIONS,
  DEVICE_OPTIONS,
  findDevice,
  isSimulated,
  type FoundDevice,
} from './connect.js';
import { chooseApk, install, INSTALL_OPTIONS } from './installation.js';
import { listedView, scenarioView } from './smoke-view.js';
import { viewFor } from './view.js';

const OPTIONS = {
  ...DEVICE_OPTIONS,
  set: {
    value: 'NAME=VALUE',
    repeatable: true,
    help: "one of a scenario's inputs, such as a product id",
  },
  list: { help: 'list the built-in scenarios, or the ones that you name, and run nothing' },
  junit: { value: 'FILE', help: 'write a JUnit report' },
  artifacts: {
    value: 'FOLDER',
    help: 'where to save screenshots, window dumps and logs when a step fails (default: beside the report, or ./playbill-smoke)',
  },
  manual: { help: "tap nothing, and wait for you to answer Play's windows" },
  ...BUYING_OPTIONS,
  ...INSTALL_OPTIONS,
} as const satisfies OptionSpecs;

type Options = OptionValues<typeof OPTIONS>;

export default defineCommand({
  description:
    'Runs scenarios on a device and checks each step against the Developer API. It installs the companion if necessary. If you name no scenario, it checks only the connection and the catalogue, and buys nothing.',
  arguments: { '[scenario...]': 'a built-in scenario, a YAML file, or a folder of them' },
  options: OPTIONS,
  effect: 'changes-google',
  undo: 'Each scenario takes back the test purchases that it made, even after a failure or Ctrl-C.',
  examples: [
    ['playbill device smoke --list', 'The built-in scenarios and their inputs'],
    [
      'playbill device smoke consumable --set consumable=coins_100 --dry-run',
      'Check one, without a phone',
    ],
    [
      'playbill --sandbox device smoke consumable --set consumable=coins_500',
      'Run one on the simulated phone',
    ],
    ['playbill device smoke', 'Connection and catalogue'],
    ['playbill device smoke consumable --set consumable=coins_100 --junit r.xml -y', 'In CI'],
  ],
  async run(context, args, options) {
    const { host, output, flags } = context;
    const library: ScenarioSources = {
      shippedFolder: join(host.installFolder, 'scenarios'),
      resolvePath: (path) => context.resolvePath(path),
      signal: host.signal,
    };
    const fallback = options.list ? shippedNames(library) : DEFAULT_SCENARIOS;
    const scenarios = await loadScenarios(
      library,
      args.length > 0 ? args : fallback,
      inputsGiven(options.set),
    );
    const planned = scenarios.map((scenario) => blankResult(scenario, 'planned'));
    if (options.list) {
      await output.print(listedView, planned);
      if (args.length === 0)
        output.note(`To start your own, copy one from ${library.shippedFolder}`);
      return EXIT.ok;
    }
    requireInputs(scenarios);
    const attended = scenarios.find(({ manual }) => manual);
    if (attended && !options.manual)
      throw badInput(`${attended.name} needs a person at the phone.`, 'Add --manual.');
    if (!flags.dryRun) return smoke(context, scenarios, options);
    await output.print(scenarioView, planned);
    output.note('Dry run: no mistakes were found, and no device was touched.');
    return EXIT.ok;
  },
});

function inputsGiven(settings: string[]): Map<string, string> {
  const given = new Map<string, string>();
  for (const setting of settings) {
    const [, name = '', value = ''] = /^(\w+)=(.*\S.*)$/.exec(setting) ?? [];
    if (!name)
      throw badInput(
        `--set cannot be ${quoted(setting)}.`,
        'Write NAME=VALUE, as in consumable=coins_100.',
      );
    if ((given.get(name) ?? value) !== value)
      throw badInput(`--set gives ${name} two values.`, 'Keep one.');
    given.set(name, value);
  }
  return given;
}

async function smoke(context: Context, scenarios: Scenario[], options: Options): Promise<number> {
  const packageName = await appOnDevice(context);
  const mark = markOf({ simulated: await isSimulated(context) });
  const junit = options.junit === undefined ? null : context.resolvePath(options.junit);
  const results = scenarios.map((scenario) => ({ ...blankResult(scenario, 'skipped'), ...mark }));
  const properties: Record<string, string> = { package: packageName };
  const { target } = await context.settings();
  if (mark.simulated) properties.simulated = 'true';
  if (target.kind === 'url') properties.server = 'stand-in';
  // Written first and after each scenario, so that an old report never passes for this run's.
  const saveReport = () => junit && writeReport(junit, junitReport(results, properties));
  saveReport();
  const { device, approver } = await prepare(context, scenarios, packageName, options).catch(
    (error: unknown) => {
      for (const result of results) result.error = problemOf(error);
      saveReport();
      throw error;
    },
  );
  properties.device = device.phone.serial;

  const status = new StatusLine(context);
  const sink = await context.output.open(viewFor(mark, scenarioView));
  const running = runScenarios(
    {
      device,
      startCompanion: device.openCompanion,
      session: await context.session(),
      manual: options.manual,
      approver,
      evidenceFolder: context.resolvePath(
        options.artifacts ?? (junit ? dirname(junit) : 'playbill-smoke'),
      ),
      note: (text) => status.note(text),
      onStep: (scenario, step) => status.show(`${scenario.name}: ${step?.name ?? 'cleaning up'}`),
    },
    scenarios,
  );
  let finished = 0;
  for await (const ended of running) {
    const result = { ...ended, ...mark };
    results[finished++] = result;
    status.clear();
    await sink.add(result);
    saveReport();
  }
  const summary = summarise(results);
  sink.close({ summary });
  const counts = Object.entries(summary).flatMap(([word, amount]) =>
    amount > 0 ? `${amount} ${word}` : [],
  );
  const where = mark.simulated ? ', on a simulated phone' : '';
  context.output.note(`${counts.join(', ')}${where}.${junit ? ` Report: ${junit}` : ''}`);
  return exitCodeOf(results);
}

/** All that can refuse the run, with what would change the phone last. */
async function prepare(
  context: Context,
  scenarios: Scenario[],
  packageName: string,
  options: Options,
): Promise<{ device: FoundDevice; approver: Approver }> {
  const source = (await isSimulated(context))
    ? null
    : await chooseApk(context, packageName, options);
  const changing = scenarios.filter(changesAnything).map(({ name }) => name);
  let approver = await (changing.length > 0 ? checkedApprover(context) : approverOf(context));
  const unseen = changing.length > 0 && (await agreeToRealPlay(context, options));
  const device = await findDevice(context, options);
  const { phone } = device;
  if (changing.length > 0) {
    const payment = options.manual ? 'You choose how to pay.' : 'Only test cards are used.';
    const afterwards = unseen
      ? 'The phone uses the real Google Play, so the stand-in cannot take its purchases back.'
      : 'Test purchases are taken back afterwards.';
    context.output.note(
      `This buys or reports as ${packageName} on ${phone.serial}, in ${listOf(changing.map((name) => quoted(name)))}. ${payment} ${afterwards}`,
    );
    approver = await approver.askInAdvance('Go ahead?');
    await checkCanCleanUp(await context.session(), packageName);
    await phone.requireUsable(options.manual);
  }
  const wanted = options.apk !== undefined || asksForBuild(options);
  if (!source || !(phone instanceof Phone)) {
    if (wanted)
      context.output.note('The simulated phone needs no APK, so none is built or installed.');
  } else if (wanted || (await findInstalled(phone, packageName)).kind !== 'companion') {
    context.output.note((await install(context, { phone, packageName }, source, options)).summary);
  }
  return { device, approver };
}

function summarise(results: ScenarioResult[]): Record<'passed' | 'failed' | 'skipped', number> {
  const amountOf = (wanted: string) => results.filter(({ status }) => status === wanted).length;
  return { passed: amountOf('passed'), failed: amountOf('failed'), skipped: amountOf('skipped') };
}

function writeReport(path: string, xml: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, xml);
  } catch (error) {
    throw badInput(`Cannot write the report: ${messageOf(error)}`, 'Check the path after --junit.');
  }
}
