// Reads src with the compiler, and finds the tags in its doc comments.
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';

// An `import` would first scan the whole compiler for named exports.
export const ts = createRequire(import.meta.url)('typescript');

/** Parsing the types of every dependency would double the time, and results use only zod's. */
const PACKAGES_IN_RESULTS = /^(\.|zod)/;

/** A mistake in the source, with the place and the fix in its message. */
export class SourceError extends Error {}

export function readSource(root) {
  const config = ts.getParsedCommandLineOfConfigFile(
    join(root, 'tsconfig.json'),
    // These tell an absent field from an undefined one, and keep unrelated edits from reordering.
    { types: [], exactOptionalPropertyTypes: true, stableTypeOrdering: true },
    ts.sys,
  );
  const host = ts.createCompilerHost(config.options);
  const cache = ts.createModuleResolutionCache(root, (name) => name, config.options);
  host.getModuleResolutionCache = () => cache;
  host.resolveModuleNameLiterals = (literals, from, _, options, file) =>
    literals.map((literal) => {
      if (!PACKAGES_IN_RESULTS.test(literal.text)) return { resolvedModule: undefined };
      const mode = ts.getModeForUsageLocation(file, literal, options);
      return ts.resolveModuleName(literal.text, from, options, host, cache, undefined, mode);
    });
  const program = ts.createProgram(config.fileNames, config.options, host);
  const files = config.fileNames.map((name) => program.getSourceFile(name));
  return { checker: program.getTypeChecker(), files };
}

/** The text after `@name` in the node's doc comment, or `undefined`. */
export function tagOf(node, name) {
  const tag = ts.getJSDocTags(node).find(({ tagName }) => tagName.text === name);
  return tag && (ts.getTextOfJSDocComment(tag.comment) ?? '').trim();
}

/** The node's doc comment on one line, without its tags. */
export function commentOf(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc)?.comment;
  return ts.getTextOfJSDocComment(comment)?.replace(/\s+/g, ' ').trim();
}

export function placeOf(node) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return `${relative('.', file.fileName)}:${line + 1}`;
}

export function descendantsOf(node, found = []) {
  node.forEachChild((child) => {
    found.push(child);
    descendantsOf(child, found);
  });
  return found;
}
