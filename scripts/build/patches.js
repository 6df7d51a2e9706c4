import { readFileSync } from 'node:fs';

const lazily = (id) => `new Proxy({}, { get: (_, name) => require('${id}')[name] })`;

/** Changes to dependencies as they are bundled. `file` is a path under node_modules. */
export const PATCHES = [
  {
    why: 'commander loads child_process for a feature that playbill does not use.',
    file: 'commander/lib/command.js',
    find: `require('node:child_process')`,
    replacement: lazily('node:child_process'),
  },
  {
    why: 'detect-libc loads child_process for a fallback that is seldom reached.',
    file: 'detect-libc/lib/detect-libc.js',
    find: `require('child_process')`,
    replacement: lazily('node:child_process'),
  },
  {
    why: 'libsql picks its binary from a diagnostic report, which is slow and looks up the host name of every open socket.',
    file: '@neon-rs/load/dist/index.js',
    find: 'process.report?.getReport()',
    replacement: `require('detect-libc').familySync() === 'glibc' && { header: { glibcVersionRuntime: true } }`,
  },
  {
    why: 'chalk probes the terminal as it loads, but playbill always tells it the colour level.',
    file: 'chalk/source/index.js',
    find: `import supportsColor from '#supports-color';`,
    replacement: 'const supportsColor = {};',
  },
  {
    why: 'Every look-up would build the names and countries of all currencies, and use neither.',
    file: 'currency-codes/data.js',
    find: /"currency": "[^"]*",\s*"countries": \[[^]*?\s\]/,
    replacement: '',
    isRepeated: true,
  },
  {
    why: 'pg prints a Node warning, meant for programmers, when it takes a password from ~/.pgpass.',
    file: 'pg/lib/client.js',
    find: 'pgPassDeprecationNotice()',
    replacement: '',
  },
  // Google's client only builds writes (src/play/api/google-client.ts). Its headers go unused.
  {
    why: 'The index of googleapis-common loads google-auth-library, and only one function is used.',
    file: 'googleapis/build/src/apis/androidpublisher/v3.js',
    find: 'require("googleapis-common")',
    replacement: 'require("googleapis-common/build/src/apirequest.js")',
  },
  {
    why: 'gaxios merges headers, which loads undici, and sends, which it must never do here.',
    file: 'googleapis-common/build/src/apirequest.js',
    find: 'require("gaxios")',
    replacement: '{ Gaxios: { mergeHeaders: () => new Map() } }',
  },
  {
    why: 'The HTTP/2 sender is never used.',
    file: 'googleapis-common/build/src/apirequest.js',
    find: 'require("./http2")',
    replacement: '{}',
  },
  {
    why: 'Merely naming Headers makes Node load undici.',
    file: 'googleapis-common/build/src/util.js',
    find: 'headers instanceof Headers',
    replacement: 'false',
  },
];

/** Fails the build unless each patch's file is bundled and holds its text, once unless `isRepeated`. */
export function patchDependencies(patches) {
  const stale = ({ file, why }, fault) => ({
    text: `The patch for ${file} no longer applies: ${fault}.`,
    notes: [{ text: `${why} Update or remove the patch in scripts/build/patches.js.` }],
  });
  return {
    name: 'patch-dependencies',
    setup(bundler) {
      const unused = new Set();
      bundler.onStart(() => patches.forEach((patch) => unused.add(patch)));
      for (const file of new Set(patches.map((patch) => patch.file))) {
        const pattern = `node_modules/${file}$`.replaceAll('.', '\\.').replaceAll('/', '[\\\\/]');
        bundler.onLoad({ filter: new RegExp(pattern) }, ({ path }) => {
          let contents = readFileSync(path, 'utf8');
          const errors = [];
          for (const patch of patches.filter((each) => each.file === file)) {
            unused.delete(patch);
            const parts = contents.split(patch.find);
            const times = parts.length - 1;
            if (patch.isRepeated ? times === 0 : times !== 1)
              errors.push(stale(patch, `it holds ${patch.find} ${times} times`));
            contents = parts.join(patch.replacement);
          }
          return { contents, errors };
        });
      }
      // A build that failed may have stopped before it reached the file.
      bundler.onEnd(({ errors }) => ({
        errors: errors.length ? [] : [...unused].map((patch) => stale(patch, 'it is not bundled')),
      }));
    },
  };
}
