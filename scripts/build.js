// Bundles src into dist. `--quick` leaves out the source maps, the warm-up and the third-party
// notices, and does nothing if no input has changed since the last quick build.
import { build } from 'esbuild';
import { DIST, ROOT, splitOptions, toChunk } from './build/bundle.js';
import { isUpToDate, recordInputs } from './build/freshness.js';
import { writeNotices } from './build/notices.js';
import { warmUp } from './build/warm-up.js';
import { writeChunks, writeSourceMaps } from './build/write-chunks.js';

const quick = process.argv.includes('--quick');
if (quick && isUpToDate(ROOT, DIST)) process.exit(0);

const startedAt = Date.now();
const settings = { withMaps: !quick };
const { outputFiles, metafile } = await build(splitOptions(settings)).catch((error) => {
  if (!error.errors) throw error;
  // esbuild has printed its own errors, but not those that a plugin reports at the end.
  console.error(error.message);
  process.exit(1);
});
const chunks = await Promise.all(outputFiles.map((file) => toChunk(file, settings)));
const bundledFiles = Object.keys(metafile.inputs);

writeChunks(DIST, chunks);
if (quick) {
  recordInputs(ROOT, DIST, bundledFiles, startedAt);
} else {
  // Where nothing may listen on loopback, the bundle still works. It only starts a little slower.
  await warmUp(ROOT, DIST, chunks).catch((error) => console.warn(`No warm-up: ${error.message}`));
  writeSourceMaps(DIST, chunks);
  writeNotices(ROOT, bundledFiles, DIST);
}
