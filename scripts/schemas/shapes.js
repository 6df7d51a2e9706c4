// The JSON Schema of a type, as `toJson` prints a value of it.
import { commentOf, placeOf, SourceError, tagOf, ts } from './source.js';

const { TypeFlags, SymbolFlags } = ts;

/** `write` is a file, and `common#money` an entry in a file's `$defs`. */
export function refTo(name) {
  const [file, definition] = name.split('#');
  return { $ref: `${file}.schema.json${definition ? `#/$defs/${definition}` : ''}` };
}

const orNull = (schema) => ({ anyOf: [schema, { type: 'null' }] });
const NULLABLE = ['time', 'money', 'error'];
const WHOLE_NUMBER = { type: 'string', pattern: '^-?\\d+$' };

/** The forms that `toJson` makes, which no type declares, and some shorthands. */
export const COMMON = {
  time: {
    description: 'RFC 3339, in UTC.',
    type: 'string',
    pattern: '^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?Z$',
  },
  money: {
    type: 'object',
    required: ['amount', 'currency', 'micros'],
    properties: {
      amount: {
        description: "A decimal with at least the currency's minor digits.",
        type: 'string',
        pattern: '^-?\\d+(\\.\\d{1,6})?$',
      },
      currency: { description: 'ISO 4217.', type: 'string' },
      micros: { description: 'Millionths of a unit.', ...WHOLE_NUMBER },
    },
  },
  texts: { type: 'array', items: { type: 'string' } },
  ...Object.fromEntries(NULLABLE.map((name) => [`${name}OrNull`, orNull(refTo(`common#${name}`))])),
};

/** Adds the keywords of the declaration's `@narrow` tag, for what a type cannot say. */
export function narrowed(schema, declaration) {
  const keywords = declaration && tagOf(declaration, 'narrow');
  try {
    return keywords ? { ...schema, ...JSON.parse(keywords) } : schema;
  } catch {
    throw new SourceError(`${placeOf(declaration)}: @narrow takes one JSON object.`);
  }
}

export class Shapes {
  /** `published` lists the types that have a name, as `{ name, type }`. */
  constructor(checker, published) {
    this.checker = checker;
    this.published = published;
  }

  /** A reference if the type has a name, else its schema. `path` says where it is, for errors. */
  of(type, path) {
    const members = type.isUnion() ? type.types : [type];
    const values = members.filter(({ flags }) => !(flags & TypeFlags.Nullable));
    if (type.aliasSymbol?.name === 'Json' || type.flags & TypeFlags.Unknown) return {};
    if (values.length === 0) return { type: 'null' };
    const name = this.nameOf(values);
    const schema = name ? refTo(name) : this.#union(values, path);
    return members.some((member) => this.#printsNull(member)) ? nullable(schema) : schema;
  }

  /** The schema itself, even of a type that has a name. */
  define(type, path) {
    return type.isUnion() ? this.#union(type.types, path) : this.#single(type, path);
  }

  /** The name of the published type that has exactly these members. */
  nameOf(members) {
    return this.published.find(({ type }) => {
      const own = type.isUnion() ? type.types : [type];
      return own.length === members.length && own.every((member) => members.includes(member));
    })?.name;
  }

  /** The largest published type whose fields are all among this one's, and the other fields. */
  baseOf(type) {
    const { checker } = this;
    const fields = checker.getPropertiesOfType(type);
    const isSame = (a, b) =>
      a.name === b.name &&
      a.declarations?.[0] === b.declarations?.[0] &&
      isOptional(a) === isOptional(b) &&
      checker.isTypeAssignableTo(checker.getTypeOfSymbol(a), checker.getTypeOfSymbol(b));
    const [base] = this.published
      .filter((other) => other.type !== type && !other.type.isUnion())
      .map(({ name, type: other }) => ({ name, fields: checker.getPropertiesOfType(other) }))
      .filter((other) => other.fields.length > 0)
      .filter((other) => other.fields.every((b) => fields.some((a) => isSame(a, b))))
      .sort((a, b) => b.fields.length - a.fields.length);
    const isInherited = (a) =>
      base?.fields.some(
        (b) => a.name === b.name && checker.getTypeOfSymbol(a) === checker.getTypeOfSymbol(b),
      );
    return { name: base?.name, rest: fields.filter((field) => !isInherited(field)) };
  }

  /** `toJson` prints undefined as null. The undefined of an absent field is another type. */
  #printsNull(type) {
    return Boolean(type.flags & TypeFlags.Null) || type === this.checker.getUndefinedType();
  }

  #union(members, path) {
    const isBoolean = members.filter(({ flags }) => flags & TypeFlags.BooleanLiteral).length === 2;
    const literals = [];
    const schemas = isBoolean ? [{ type: 'boolean' }] : [];
    for (const member of members) {
      if (member.isStringLiteral() || member.isNumberLiteral()) literals.push(member.value);
      else if (!(member.flags & TypeFlags.BooleanLiteral)) {
        const name = this.nameOf([member]);
        schemas.push(name ? refTo(name) : this.#single(member, path));
      } else if (!isBoolean) literals.push(member === this.checker.getTrueType());
    }
    if (literals.length === 1) schemas.push({ const: literals[0] });
    if (literals.length > 1) schemas.push({ enum: literals.sort() });
    return schemas.length === 1 ? schemas[0] : { anyOf: schemas };
  }

  #single(type, path) {
    const { checker } = this;
    if (type.flags & TypeFlags.Any) {
      const fix = "Fix any type errors, and declare it without a dependency's types.";
      throw new SourceError(`${path.join('.')} has no known type. ${fix}`);
    }
    if (type.flags & TypeFlags.StringLike) return { type: 'string' };
    // Results hold counts, and money is never a float.
    if (type.flags & TypeFlags.Number) return { type: 'integer' };
    if (type.flags & TypeFlags.BigInt) return WHOLE_NUMBER;
    if (type.flags & TypeFlags.Null) return { type: 'null' };
    if (type.flags & TypeFlags.NonPrimitive) return { type: 'object' };
    if (type.symbol?.name === 'Date') return refTo('common#time');
    if (checker.isArrayLikeType(type)) {
      const items = this.of(type.getNumberIndexType(), [...path, '[]']);
      const isTexts = JSON.stringify(items) === JSON.stringify(COMMON.texts.items);
      return isTexts ? refTo('common#texts') : { type: 'array', items };
    }
    const isData = type.flags & TypeFlags.StructuredType && type.getCallSignatures().length === 0;
    if (isData && path.length < 20) return this.#object(type, path);
    const cause = isData
      ? 'holds itself. Give it a name with @schema'
      : `is ${checker.typeToString(type)}, which has no JSON form. Declare it as plain data`;
    throw new SourceError(`${path.join('.')} ${cause}.`);
  }

  #object(type, path) {
    const { checker } = this;
    const micros = type.getProperty('micros');
    const hasMicros = micros && checker.getTypeOfSymbol(micros).flags & TypeFlags.BigInt;
    if (hasMicros && type.getProperty('currency')) return refTo('common#money');

    const { name: base, rest } = this.baseOf(type);
    if (base && rest.length === 0) return refTo(base);
    const required = rest.filter((field) => !isOptional(field)).map(({ name }) => name);
    const properties = rest.map((field) => [field.name, this.#field(field, [...path, field.name])]);
    const index = type.getStringIndexType();
    const others = index ? this.of(index, [...path, '*']) : {};
    return {
      type: 'object',
      ...(base && { allOf: [refTo(base)] }),
      ...(required.length > 0 && { required }),
      ...(rest.length > 0 && { properties: Object.fromEntries(properties) }),
      ...(Object.keys(others).length > 0 && { additionalProperties: others }),
    };
  }

  #field(field, path) {
    const declarations = field.declarations ?? [];
    const description = declarations.map(commentOf).findLast(Boolean);
    // The ledger lies below the registry, so to the compiler an action's name is any string.
    const isAction = declarations.some(({ type }) => type?.getText() === 'ActionName');
    const schema = isAction
      ? refTo('common#action')
      : this.of(this.checker.getTypeOfSymbol(field), path);
    return declarations.reduce(narrowed, { ...(description && { description }), ...schema });
  }
}

const isOptional = (field) => Boolean(field.flags & SymbolFlags.Optional);

function nullable(schema) {
  const shorthand = NULLABLE.find((name) => schema.$ref === refTo(`common#${name}`).$ref);
  if (shorthand) return refTo(`common#${shorthand}OrNull`);
  if ('const' in schema) return { enum: [schema.const, null] };
  if (schema.enum) return { enum: [...schema.enum, null] };
  if (schema.anyOf) return { anyOf: [...schema.anyOf, { type: 'null' }] };
  return schema.type && !schema.allOf ? { ...schema, type: [schema.type, 'null'] } : orNull(schema);
}
