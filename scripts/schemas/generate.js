// Puts the schemas together: one file for each published type, and commands.json.
import { findActions, findCommands, findPrinted } from './commands.js';
import { COMMON, narrowed, refTo, Shapes } from './shapes.js';
import { commentOf, placeOf, readSource, SourceError, tagOf, ts } from './source.js';

const DIALECT = 'https://json-schema.org/draft/2020-12/schema';

/** bulk-output.schema.json describes these, which any result of a run over a file has. */
const ROW_FIELDS = ['line', 'repeatedOn'];

/** The content of each file of schemas/, by its name. */
export function generate(root) {
  const source = readSource(root);
  const published = findPublished(source);
  const shapes = new Shapes(source.checker, published);
  const ownResults = [];
  const commands = findCommands(source).map((command) => {
    const { name, type } = resultOf(command, source, shapes);
    if (type) ownResults.push({ name, type, title: `A result of ${command.name}` });
    return [command.name, name && refTo(name).$ref];
  });

  const $defs = { ...COMMON, action: { enum: findActions(source) } };
  const schemas = { common: { title: 'Shapes that every command shares', $defs } };
  const inOrder = [...published, ...ownResults].sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const { name, type, title, declaration = declarationOf(type) } of inOrder) {
    const [file, definition] = name.split('#');
    const comment = declaration && commentOf(declaration);
    const schema = narrowed(shapes.define(type, [name]), declaration);
    if (definition ? schemas[file]?.$defs?.[definition] : schemas[file]) {
      throw new SourceError(`Two types are published as ${name}. Rename one with @schema.`);
    }
    if (!definition) schemas[file] = { ...heading(comment ?? title ?? name), ...schema };
    else if (!schemas[file]) throw new SourceError(`${name} needs a type tagged @schema ${file}.`);
    else (schemas[file].$defs ??= {})[definition] = { description: comment, ...schema };
  }

  const files = { 'commands.json': Object.fromEntries(commands) };
  for (const [name, schema] of Object.entries(schemas)) {
    const { $ref: $id } = refTo(name);
    const text = JSON.stringify({ $schema: DIALECT, $id, ...schema });
    files[$id] = JSON.parse(text.replaceAll(`"$ref":"${$id}#`, '"$ref":"#'));
  }
  return files;
}

function findPublished({ checker, files }) {
  return files
    .filter(({ text }) => text.includes('@schema'))
    .flatMap(({ statements }) => statements.filter((node) => tagOf(node, 'schema') !== undefined))
    .map((declaration) => {
      const name = tagOf(declaration, 'schema');
      const isType =
        ts.isInterfaceDeclaration(declaration) || ts.isTypeAliasDeclaration(declaration);
      if (isType && /^[a-z-]+(#\w+)?$/.test(name)) {
        return { name, type: checker.getTypeAtLocation(declaration.name), declaration };
      }
      const example = '"@schema ledger-entry" or "@schema common#error"';
      throw new SourceError(
        `${placeOf(declaration)}: put ${example} on a type, and nothing after it.`,
      );
    });
}

/** The name of a command's schema, with a type if the command is what gives it that name. */
function resultOf({ name, definition }, source, shapes) {
  const fail = (cause) => new SourceError(`${placeOf(definition)}: ${name} ${cause}`);
  const { named, results } = findPrinted(source, definition);
  if (named === 'text') return { name: null };
  if (named) {
    if (shapes.published.some((other) => other.name === named)) return { name: named };
    throw fail(`has @prints ${named}, but no type has @schema ${named}.`);
  }
  const nameOf = (type) => {
    const exact = shapes.nameOf(type.isUnion() ? type.types : [type]);
    if (exact || type.isUnion()) return exact ?? [];
    const { name: base, rest } = shapes.baseOf(type);
    return base && rest.every((field) => ROW_FIELDS.includes(field.name)) ? base : [];
  };
  // A view of an unpublished type beside a published one only lays out a table or a CSV file.
  const names = [...new Set(results.flatMap(nameOf))];
  if (names.length === 1) return { name: names[0] };
  if (results.length === 1) return { name: name.replaceAll(' ', '-'), type: results[0] };
  if (results.length === 0) throw fail('uses no view that is declared as View<Result>.');
  const choices = results.map((type) => source.checker.typeToString(type)).join(', ');
  throw fail(
    `has views of ${choices}. Tag the type of its JSON @schema NAME, and it @prints NAME.`,
  );
}

function declarationOf(type) {
  return (type.aliasSymbol ?? type.symbol)?.declarations?.[0];
}

/** A comment's first sentence is the title, and the rest the description. */
function heading(comment) {
  const [, title, description] = /^(.*?)(?:\.$|\. (.*)|$)/.exec(comment);
  return { title, description };
}
