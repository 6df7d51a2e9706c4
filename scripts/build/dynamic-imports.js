/** CommonJS packages that src loads with `await import(…)`, each with the name that it takes. */
export const NAMED_EXPORTS = {
  'https-proxy-agent': 'HttpsProxyAgent',
  'googleapis/build/src/apis/androidpublisher/v3.js': 'androidpublisher_v3',
};

/**
 * A chunk that esbuild makes from a CommonJS package has only a default export, so taking a name
 * from it would fail in the bundle and nowhere else. The listed packages get their names back.
 * The build fails on a package that is missing from the list, or listed to no purpose.
 */
export function namedDynamicImports(namedExports) {
  const packages = Object.keys(namedExports);
  return {
    name: 'named-dynamic-imports',
    setup(bundler) {
      // Each match is a round trip to esbuild's process, so the filter is narrow.
      const filter = new RegExp(`^(${packages.join('|')})$`);
      bundler.onResolve({ filter }, ({ kind, path, resolveDir }) =>
        kind === 'dynamic-import'
          ? { path, namespace: 'named', pluginData: resolveDir }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'named' }, ({ path, pluginData }) => ({
        contents: `export { ${namedExports[path]} } from '${path}';`,
        resolveDir: pluginData,
      }));
      bundler.onEnd(({ errors, metafile }) => {
        if (errors.length > 0) return undefined;
        const unlisted = Object.values(metafile.outputs)
          .map(({ entryPoint }) => entryPoint)
          .filter((entryPoint) => metafile.inputs[entryPoint]?.format === 'cjs')
          .map((file) => `${file} is CommonJS: import it statically, or list it in NAMED_EXPORTS.`);
        const unused = packages
          .filter((name) => !metafile.inputs[`named:${name}`])
          .map((name) => `Nothing loads ${name} on demand: remove it from NAMED_EXPORTS.`);
        return { errors: [...unlisted, ...unused].map((text) => ({ text })) };
      });
    },
  };
}
