// When esbuild makes CommonJS, each export becomes a getter and each import() a copy of a module.
// That costs a look-up several milliseconds, and only an export that changes would need it.

const EXPORT_LIST = /^export \{([^{}]*)\};$/m;
const DYNAMIC_IMPORT = /\bimport\(("\.\/[\w.-]+\.cjs")\)/g;
const DECLARED = /(?<=^(?:var|function|async function) )[\w$]+/gm;
const ASSIGNED =
  /(?<![\w$.]|var )[\w$]+(?= [-+*/%|&^?<>]*= |\+\+|--)|(?<=\+\+|--)[\w$]+(?![\w$.[])/g;
/** As in `({ a, b } = c)` and `[a, b] = c`. */
const ASSIGNED_IN_PATTERN = /(?<=\(\{|[\s(]\[)[\w$\s,:]+(?=[}\]] = )/g;

/** Links an unminified chunk to the others by plain values. What may change keeps its getter. */
export function withPlainLinks(code) {
  const targets = [ASSIGNED, ASSIGNED_IN_PATTERN].flatMap((pattern) => code.match(pattern) ?? []);
  const changing = new Set(targets.join().split(/[^\w$]+/));
  const declared = new Set(code.match(DECLARED));
  function member(item) {
    const [local, name = local] = item.trim().split(' as ');
    const isFixed = declared.has(local) && !changing.has(local);
    return isFixed ? `${name}: ${local}` : `get ${name}() { return ${local}; }`;
  }
  return code
    .replace(DYNAMIC_IMPORT, 'Promise.resolve().then(() => require($1))')
    .replace(EXPORT_LIST, (_, list) => {
      return `module.exports = { __esModule: true, ${list.split(',').map(member).join(', ')} };`;
    });
}
