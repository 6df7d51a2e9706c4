import { buildCompanion, planBuild, type BuiltApk } from '../../../device/app/build.js';
import { EXIT } from '../../../support/errors.js';
import { packageFor } from '../../../writes/session.js';
import { defineCommand } from '../../core/command.js';
import type { View } from '../../output/view.js';
import { BUILD_OPTIONS, buildContextOf, buildRequest } from './build-options.js';

const view: View<BuiltApk> = {
  csv: ['apk', 'packageName', 'versionCode', 'versionName', 'billingVersion', 'cached', 'outcome'],
  describe: ({ apk }) => apk,
};

export default defineCommand({
  description:
    "Builds the companion app under your app's package name, and prints where the APK is. It needs a JDK, the Android SDK and Gradle, but no phone.",
  options: BUILD_OPTIONS,
  effect: 'changes-local',
  hasDryRun: true,
  examples: [
    ['playbill device build -p com.example.app', 'Build it, or find it in the cache'],
    [
      'playbill device build --billing-version 9.1.0 --gradle ./gradlew',
      "Try a newer library, with your app's Gradle",
    ],
  ],
  async run(context, _, options) {
    const request = buildRequest(context, packageFor(await context.session()), options);
    const { dryRun } = context.flags;
    const built = await (dryRun ? planBuild : buildCompanion)(buildContextOf(context), request);
    if (built.cached) context.output.note('This APK was built before. --rebuild builds it anew.');
    else if (dryRun) context.output.note('Dry run: nothing was built. The APK would be here.');
    await context.output.print(view, [built]);
    return EXIT.ok;
  },
});
