import { readFileSync } from 'node:fs';

/** Two packages load child_process for a fallback or a feature that playbill does not reach. */
const lazyChildProcess = {
  name: 'lazy-child-process',
  setup(bundler) {
    bundler.onResolve({ filter: /^(node:)?child_process$/ }, ({ importer }) =>
      /node_modules[\\/](commander|detect-libc)[\\/]/.test(importer)
        ? { path: 'child_process', namespace: 'lazy' }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, () => ({
      contents: `module.exports = new Proxy({}, { get: (_, name) => require('node:child_process')[name] });`,
    }));
  },
};

/**
 * libsql picks its binary from a full diagnostic report, which is slow and looks up the host name
 * of every open socket. detect-libc, which it also uses, gives the same answer at once.
 */
const quickLibcDetection = {
  name: 'quick-libc-detection',
  setup(bundler) {
    bundler.onLoad({ filter: /@neon-rs[\\/]load[\\/]dist[\\/]index\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        'process.report?.getReport()',
        `require('detect-libc').familySync() === 'glibc' && { header: { glibcVersionRuntime: true } }`,
      ),
    }));
  },
};

export const START_UP_PLUGINS = [lazyChildProcess, quickLibcDetection];
