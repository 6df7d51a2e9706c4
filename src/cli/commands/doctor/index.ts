import { collect } from '../../../support/concurrency.js';
import { EXIT } from '../../../support/errors.js';
import { count } from '../../../support/words.js';
import { defineCommand } from '../../core/command.js';
import { checkView, describeGuards } from '../../output/views/set-up.js';
import { diagnoseSettings } from '../../settings/diagnose.js';

export default defineCommand({
  description:
    'Checks the key, the clock, signing in, that the API is enabled, the package, permission to read purchases and the ledger, and gives the fix for each failure. Changes nothing. Exits 8 if a check fails.',
  effect: 'reads',
  examples: [
    ['playbill doctor', 'Check the current set-up'],
    ['playbill doctor -p com.example.app --json', 'Check one app, for a script'],
  ],
  async run(context) {
    const { output } = context;
    const settings = await context.settings();
    if (settings.profileName) {
      const guards = describeGuards(settings.guards);
      output.note(`Using profile "${settings.profileName}"${guards && `: ${guards}`}.`);
    }
    const checks = await collect(diagnoseSettings(context, settings));
    await output.print({ ...checkView, isList: true }, checks);
    const failures = checks.filter(({ status }) => status === 'failed').length;
    output.show(failures, (_, { color }) =>
      failures > 0 ? color.red(`\n${count(failures, 'check')} failed.`) : '\nNo check failed.',
    );
    return failures > 0 ? EXIT.checkFailed : EXIT.ok;
  },
});
