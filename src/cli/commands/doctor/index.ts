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
    "Checks your set-up, and says how to fix each problem. It exits 8 if a check fails. It checks the key, the clock, signing in, whether the API is enabled, the package name, your permission to read purchases, and the ledger.\n\nIt changes nothing, unless you give it a licence tester's purchase with --test-purchase.",
  options: {
    testPurchase: {
      value: 'REF',
      help: "make real changes to this licence tester's purchase, to check that Google behaves as playbill expects",
    },
    out: {
      value: 'FILE',
      help: 'save the findings of --test-purchase for a bug report, without any ids',
    },
  },
  effect: { of: ({ testPurchase }) => (testPurchase === undefined ? 'reads' : 'changes-google') },
  undo: 'You cannot undo --test-purchase, which ends that purchase permanently. Without that option, nothing changes at Google.',
  examples: [
    ['playbill doctor', 'Check the current set-up'],
    ['playbill doctor -p com.example.app --json', 'Check one app, for a script'],
    [
      'playbill --sandbox doctor --test-purchase tester --out findings.json',
      'Practise --test-purchase in the sandbox',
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
    if (testPurchase !== null && !isSetUp) {
      const unsaved = options.out === undefined ? '' : `, and nothing was saved to ${options.out}`;
      output.note(`The test purchase was left alone${unsaved}.`);
    }
    return exitCodeOf(checks);
  },
});

function exitCodeOf(checks: Check[]): number {
  const codes = checks.flatMap(({ error }) => error?.code ?? []);
  if (codes.includes('unknown-outcome')) return EXIT.unknownOutcome;
  if (codes.includes('interrupted')) return EXIT.interrupted;
  return codes.length > 0 ? EXIT.checkFailed : EXIT.ok;
}
