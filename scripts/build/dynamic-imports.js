/**
 * A chunk that esbuild makes from a CommonJS package has only a default export, so taking a name
 * from `await import(…)` would fail in the bundle and nowhere else. These get their names back.
 */
const NAMED_EXPORTS = { 'https-proxy-agent': 'HttpsProxyAgent' };

export const namedDynamicImports = {
  name: 'named-dynamic-imports',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' && path in NAMED_EXPORTS
        ? { path, namespace: 'named', pluginData: resolveDir }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'named' }, ({ path, pluginData }) => ({
      contents: `export { ${NAMED_EXPORTS[path]} } from '${path}';`,
      resolveDir: pluginData,
    }));
    bundler.onEnd(({ metafile }) => ({
      errors: Object.values(metafile?.outputs ?? {})
        .filter(({ entryPoint }) => metafile.inputs[entryPoint]?.format === 'cjs')
        .map(({ entryPoint }) => ({
          text: `${entryPoint} is CommonJS: import it statically, or list it in NAMED_EXPORTS.`,
        })),
    }));
  },
};
