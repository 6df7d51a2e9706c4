import { constants, copyFileSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { badInput, EXIT, messageOf, systemCodeOf } from '../../support/errors.js';
import { defineCommand } from '../core/command.js';
import { SAMPLE_FILES } from '../core/sample-files.js';
import type { View } from '../output/view.js';

/** A sample file. */
interface Sample {
  file: string;
  purpose: string;
  /** False when a file of that name was there already. That file is left as it is. */
  copied: boolean;
}

const view: View<Sample> = {
  csv: ['file', 'purpose', 'copied'],
  columns: [
    { heading: 'FILE', cell: ({ file }) => file },
    {
      heading: 'WHAT IT HOLDS',
      cell: ({ purpose, copied }) =>
        copied ? purpose : 'Not copied: a file has this name already',
      wraps: true,
    },
  ],
};

export default defineCommand({
  description:
    'Copies the sample files that the examples use into a folder. They name purchases in the sandbox, so use them with --sandbox. It never replaces a file.',
  effect: 'changes-local',
  arguments: { '[folder]': 'where to put them (default: this folder)' },
  examples: [['playbill samples practice', 'Put them in a new folder named practice']],
  async run({ host, output }, [folder = '.']) {
    const target = resolve(host.cwd, folder);
    const samples: Sample[] = [];
    try {
      mkdirSync(target, { recursive: true });
      for (const [file, purpose] of Object.entries(SAMPLE_FILES)) {
        const copied = copyIfAbsent(join(host.installFolder, 'samples', file), join(target, file));
        samples.push({ file, purpose, copied });
      }
    } catch (error) {
      throw badInput(
        `Cannot copy the samples into ${target}: ${messageOf(error)}`,
        'Name a folder that you may write to.',
      );
    }
    await output.print(view, samples);
    return EXIT.ok;
  },
});

function copyIfAbsent(source: string, target: string): boolean {
  try {
    copyFileSync(source, target, constants.COPYFILE_EXCL);
    return true;
  } catch (error) {
    if (systemCodeOf(error) === 'EEXIST') return false;
    throw error;
  }
}
