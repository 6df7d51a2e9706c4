import { EXIT } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import { lines } from '../output/style.js';
import type { View } from '../output/view.js';
import { profileFields, summariseProfile, type ProfileSummary } from '../output/views/set-up.js';
import { readSettingsFile } from '../settings/settings-file.js';

/** A saved profile. */
interface ListedProfile extends ProfileSummary {
  /** This command line uses it, because of `--profile`, `PLAYBILL_PROFILE` or the default. */
  inUse: boolean;
}

const view: View<ListedProfile> = {
  csv: ['profile', 'inUse', 'isDefault', 'target', 'packageName', 'key', 'ledger'],
  empty: 'There is no profile yet. Make one with playbill init.',
  describe(listed, style) {
    const marks = [listed.isDefault && 'default', listed.inUse && 'in use'].filter(Boolean);
    const name = style.color.bold(listed.profile);
    return lines(
      marks.length > 0 ? `${name} (${marks.join(', ')})` : name,
      style.fields(profileFields(listed)),
    );
  },
};

export default defineCommand({
  description:
    'Lists the profiles that init has saved, and marks the one in use. Options and environment variables can still override what a profile says.',
  effect: 'reads',
  examples: [['playbill profiles', 'See which profile is in use, and its guards']],
  async run(context) {
    const { paths, output } = context;
    const { profileName } = await context.settings();
    const { profiles, defaultProfile } = readSettingsFile(paths.settings);
    const listed = Object.entries(profiles).map(([name, profile]) => ({
      profile: name,
      inUse: name === profileName,
      isDefault: name === defaultProfile,
      ...summariseProfile(profile, paths),
    }));
    await output.print(view, listed);
    return EXIT.ok;
  },
});
