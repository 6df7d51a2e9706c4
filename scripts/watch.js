// Rebuilds dist, with source maps, whenever a file that went into it changes.
import { context } from 'esbuild';
import { DIST, splitOptions, toChunk } from './build/bundle.js';
import { writeChunks, writeSourceMaps } from './build/write-chunks.js';

const settings = { withMaps: true };
const say = (text) => console.log(`${new Date().toTimeString().slice(0, 8)}  ${text}`);

let chunkOfHash = new Map();
async function write({ errors, outputFiles }) {
  if (errors.length > 0) return say('The build failed. dist is as it was.');
  const convert = async (file) => {
    const key = `${file.path} ${file.hash}`;
    return [key, chunkOfHash.get(key) ?? (await toChunk(file, settings))];
  };
  chunkOfHash = new Map(await Promise.all(outputFiles.map(convert)));
  const chunks = [...chunkOfHash.values()];
  writeChunks(DIST, chunks);
  writeSourceMaps(DIST, chunks);
  say('Built. Try it with: node bin/playbill.js');
}

const options = splitOptions(settings);
options.plugins.push({ name: 'write', setup: (bundler) => bundler.onEnd(write) });
await (await context(options)).watch();
say('Watching for changes. Ctrl-C stops.');
