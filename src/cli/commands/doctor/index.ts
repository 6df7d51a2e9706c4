import type { Check } from '../../../operations/doctor/check.js';
import { collect } from '../../../support/concurrency.js';
import { badInput, EXIT } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { identifier } from '../../input/option-values.js';
import { checkView, describeGuards } from '../../output/views/set-up.js';
import { diagnoseSettings } from '../../settings/diagnose.js';

const LONGEST_PASTE = 1024 * 1024;

export default defineCommand({
  description:
    "Checks the key, the clock, signing in, that the API is enabled, the package, permission to read purchases and the ledger, and gives the fix for each failure. Exits 8 if a check fails. It changes nothing, unless you give it a licence tester's purchase to try writes on.",
  options: {
    testPurchase: {
      value: 'REF',
      help: "use up this licence tester's purchase, to see that Google's writes work as playbill assumes",
    },
    out: { value: 'FILE', help: 'save those findings without any id, for a bug report' },
  },
  effect: { of: ({ testPurchase }) => (testPurchase === undefined ? 'reads' : 'changes-google') },
  undo: '--test-purchase ends that purchase for good. Without it, nothing is sent.',
  examples: [
    ['playbill doctor', 'Check the current set-up'],
    ['playbill doctor -p com.example.app --json', 'Check one app, for a script'],
    [
      'playbill --sandbox doctor --test-purchase tester --out findings.json',
      "Rehearse a trial of the writes, on the sandbox's tester",
    ],
  ],
  async run(context, _args, options) {
    const { output } = context;
    const testPurchase = identifier('--test-purchase', options.testPurchase, LONGEST_PASTE);
    if (testPurchase === null && options.out !== undefined) {
      throw badInput('--out goes with --test-purchase.', 'For the other checks, use --json.');
    }
    const settings = await context.settings();
    if (settings.profileName) {
      const guards = describeGuards(settings.guards);
      output.note(`Using profile "${settings.profileName}"${guards && `: ${guards}`}.`);
    }
    const checks = await collect(diagnoseSettings(context, settings));
    const isSetUp = checks.every(({ error }) => !error);
    const trial =
      testPurchase !== null && isSetUp
        ? await (
            await import('./test-purchase.js')
          ).approveTrial(context, testPurchase, options.out)
        : [];

    const sink = await output.open({ ...checkView, isList: true });
    for (const check of checks) await sink.add(check);
    for await (const check of trial) {
      checks.push(check);
      await sink.add(check);
    }
    sink.close();
    const failures = checks.filter(({ error }) => error).length;
    output.show(failures, (_, { color }) =>
      failures > 0 ? color.red(`\n${count(failures, 'check')} failed.`) : '\nNo check failed.',
    );
    if (testPurchase !== null && !isSetUp) output.note('The test purchase was left alone.');
    return exitCodeOf(checks);
  },
});

function exitCodeOf(checks: Check[]): number {
  const codes = checks.flatMap(({ error }) => error?.code ?? []);
  if (codes.includes('unknown-outcome')) return EXIT.unknownOutcome;
  if (codes.includes('interrupted')) return EXIT.interrupted;
  return codes.length > 0 ? EXIT.checkFailed : EXIT.ok;
}
