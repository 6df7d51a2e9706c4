// Makes stack traces name the source, not the minified bundle. It is loaded only for --verbose,
// and reads the maps only when a trace is asked for.
const { readFileSync } = require('node:fs');
const { SourceMap } = require('node:module');
const { dirname, join, resolve } = require('node:path');

const CHUNK_HEADING = /^"([^"]+)":function\(module,exports,require\)\{$/;

function remembering(compute) {
  const known = new Map();
  return (key) => (known.has(key) ? known : known.set(key, compute(key))).get(key);
}

const linesOf = remembering((file) => readFileSync(file, 'latin1').split('\n'));
const mapsIn = remembering((dist) => {
  const packed = readFileSync(join(dist, 'source-maps.json.br'));
  const payloads = JSON.parse(require('node:zlib').brotliDecompressSync(packed));
  return remembering((chunk) => new SourceMap(payloads[chunk]));
});

/**
 * What a function was called before it was minified. Within its scope a short name has one
 * meaning, so the last use of it before the frame's position will do.
 */
function originalName(name, lines, map) {
  if (!/^[\w$]+$/.test(name)) return name;
  const uses = new RegExp(`(?<![\\w$.])${name.replaceAll('$', '\\$')}(?![\\w$])`, 'g');
  for (let line = lines.length - 1; line >= 0; line--) {
    for (const { index } of [...lines[line].matchAll(uses)].reverse()) {
      const entry = map.findEntry(line, index);
      const isCode = entry.generatedLine === line && entry.generatedColumn === index;
      if (isCode) return entry.name ?? name;
    }
  }
  return name;
}

function describeInSource(frame) {
  const file = frame.getFileName();
  const column = frame.getColumnNumber() - 1;
  const before = linesOf(file).slice(0, frame.getLineNumber());
  const heading = before.findLastIndex((line) => CHUNK_HEADING.test(line));
  const map = mapsIn(dirname(file))(CHUNK_HEADING.exec(before[heading])[1]);
  const lines = [...before.slice(heading + 1, -1), before.at(-1).slice(0, column)];

  const { originalSource, originalLine, originalColumn } = map.findEntry(lines.length - 1, column);
  if (!originalSource) return String(frame);
  const place = `${originalSource}:${originalLine + 1}:${originalColumn + 1}`;
  const name = frame.getFunctionName()?.split('.').at(-1);
  const prefix = `${frame.isAsync() ? 'async ' : ''}${frame.isConstructor() ? 'new ' : ''}`;
  return prefix + (name ? `${originalName(name, lines, map)} (${place})` : place);
}

function useSourcePositions(dist) {
  function describe(frame) {
    try {
      const isBundled = resolve(dirname(frame.getFileName() ?? '/')) === resolve(dist);
      return isBundled ? describeInSource(frame) : String(frame);
    } catch {
      // A quick build has no maps, and a trace that cannot be mapped is better than none.
      return String(frame);
    }
  }
  Error.stackTraceLimit = 30;
  Error.prepareStackTrace = (error, frames) =>
    [Error.prototype.toString.call(error), ...frames.map(describe)].join('\n    at ');
}

module.exports = { useSourcePositions };
