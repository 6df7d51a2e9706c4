// Fails if the imports in src, or in the folder given, form a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

// Importing it would first scan all 9 MB of it for the names of its exports.
const ts = createRequire(import.meta.url)('typescript');

/** Lists of things to load on demand. What they list may need the list, as `completion` does. */
const REGISTRY = /(^|\/)(index|registry)\.ts$|^cli\/core\/execute\.ts$/;

/** The imports that count, by rule. A file loaded on demand may still use its loader's types. */
const RULES = [
  ({ kind }) => kind !== 'lazy',
  ({ kind, from }) => kind === 'code' || (kind === 'lazy' && !REGISTRY.test(from)),
];
const VERBS = { code: 'imports', types: 'imports types from', lazy: 'loads' };

/** The module that a node imports, and how, if it imports one. */
function importAt(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) {
    return [node.moduleSpecifier, (node.importClause ?? node).isTypeOnly ? 'types' : 'code'];
  }
  if (ts.isImportTypeNode(node)) return [node.argument.literal, 'types'];
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
    return [node.arguments[0], 'lazy'];
  }
  return [];
}

function importsOf(folder, from) {
  const text = readFileSync(join(folder, from), 'utf8');
  const source = ts.createSourceFile(from, text, ts.ScriptTarget.Latest);
  const imports = [];
  (function visit(node) {
    const [specifier, kind] = importAt(node);
    if (specifier?.text?.startsWith('.')) {
      const to = posix.join(posix.dirname(from), specifier.text).replace(/\.js$/, '.ts');
      const line = source.getLineAndCharacterOfPosition(specifier.end).line + 1;
      imports.push({ from, to, kind, line });
    }
    ts.forEachChild(node, visit);
  })(source);
  return imports;
}

/** The shortest chain of imports that leads from a file back to itself, or `null`. */
function circleThrough(start, importsByFile, counts) {
  const chains = new Map([[start, []]]);
  for (const [file, chain] of chains) {
    for (const step of importsByFile.get(file)?.filter(counts) ?? []) {
      if (step.to === start) return [...chain, step];
      if (!chains.has(step.to)) chains.set(step.to, [...chain, step]);
    }
  }
  return null;
}

const folder = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url));
const files = readdirSync(folder, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'))
  .sort();
const importsByFile = new Map(files.map((file) => [file, importsOf(folder, file)]));
const circles = RULES.flatMap((counts) =>
  files.map((file) => circleThrough(file, importsByFile, counts)),
).filter(Boolean);

// One wrong import closes many circles. The shortest point at it best.
const reported = new Set();
for (const circle of circles.sort((a, b) => a.length - b.length)) {
  if (circle.some((step) => reported.has(step))) continue;
  console.error('These imports form a circle:');
  for (const step of circle) {
    reported.add(step);
    console.error(`  ${step.from}:${step.line} ${VERBS[step.kind]} ${step.to}`);
  }
}
if (circles.length > 0) {
  console.error('Move what the files share into one that imports none of them.');
  process.exitCode = 1;
}
