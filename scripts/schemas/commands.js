// Finds the actions, the commands and the views that each prints with, without running any.
import { descendantsOf, SourceError, tagOf, ts } from './source.js';

const isDynamicImport = (node) =>
  ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;

/** Each command's path, such as "ledger list", with its `export default`. */
export function findCommands({ checker, files }) {
  const commandsIn = (list, path) =>
    descendantsOf(list)
      .filter(isDynamicImport)
      .flatMap((load) => {
        const words = [...path, nameBeside(load)];
        const file = checker.getSymbolAtLocation(load.arguments[0]).valueDeclaration;
        const definition = file.statements.find(ts.isExportAssignment);
        return definition.expression.expression?.text === 'defineGroup'
          ? commandsIn(file, words)
          : [{ name: words.join(' '), definition }];
      });
  const list = files.find(({ fileName }) => fileName.endsWith('/commands/index.ts'));
  return commandsIn(list, []).sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The keys of the registry, each of which loads an action. */
export function findActions({ files }) {
  const registry = files.find(({ fileName }) => fileName.endsWith('/actions/registry.ts'));
  return descendantsOf(registry)
    .filter(isDynamicImport)
    .map((load) => ts.findAncestor(load, ts.isPropertyAssignment).name.text);
}

/** An entry is `entry(name, summary, load)` or `{ name, summary, load }`. */
function nameBeside(load) {
  const entry = ts.findAncestor(
    load.parent,
    (node) => ts.isCallExpression(node) || ts.isObjectLiteralExpression(node),
  );
  const name =
    entry?.arguments?.[0] ??
    entry?.properties?.find(({ name }) => name?.text === 'name').initializer;
  if (name && ts.isStringLiteral(name)) return name.text;
  throw new SourceError(`The command that ${load.getText()} loads needs its name as a literal.`);
}

/**
 * What a command prints: `{ named }` from a `@prints` tag, or `{ results }`, the `Result` of each
 * `View<Result>` that is the fewest references away from its definition.
 */
export function findPrinted({ checker }, definition) {
  const seen = new Set([definition]);
  for (let ring = [definition]; ring.length > 0;) {
    const named = ring.map((declaration) => tagOf(declaration, 'prints')).find(Boolean);
    if (named) return { named };
    const results = ring
      .flatMap((declaration) => descendantsOf(declaration))
      .filter((node) => ts.isTypeReferenceNode(node) && /^(List)?View$/.test(node.typeName.text))
      .map((node) => checker.getTypeFromTypeNode(node.typeArguments[0]))
      .filter((type) => !isGeneric(checker, type));
    if (results.length > 0) return { results: [...new Set(results)] };
    ring = ring
      .flatMap((declaration) => referencesOf(checker, declaration))
      .filter((declaration) => !seen.has(declaration) && seen.add(declaration));
  }
  return { results: [] };
}

function isGeneric(checker, type) {
  const parts = checker.isArrayType(type) ? checker.getTypeArguments(type) : type.types;
  return type.isTypeParameter() || (parts ?? []).some((part) => isGeneric(checker, part));
}

/** The top-level functions and constants that a declaration names. */
function referencesOf(checker, declaration) {
  const nodes = descendantsOf(declaration);
  const names = new Set(nodes.filter(ts.isIdentifier).map(({ text }) => text));
  const loadedLater = nodes
    .filter(isDynamicImport)
    .flatMap((load) => checker.getSymbolAtLocation(load.arguments[0]) ?? [])
    .flatMap((module) => checker.getExportsOfModule(module))
    .filter(({ name }) => names.has(name));
  const file = declaration.getSourceFile();
  const inScope = [...names].flatMap(
    (name) => checker.resolveName(name, file, ts.SymbolFlags.Value, true) ?? [],
  );
  return [...inScope, ...loadedLater]
    .map((found) => (found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found))
    .flatMap(({ valueDeclaration }) => valueDeclaration ?? [])
    .filter((found) => ts.isFunctionDeclaration(found) || ts.isVariableDeclaration(found));
}
