import { DATE, type JsonSchema } from './json-schema.js';

/** What Yup's `describe` gives. */
interface Description {
  readonly type: string;
  readonly optional?: boolean;
  readonly nullable?: boolean;
  readonly default?: unknown;
  readonly oneOf?: readonly unknown[];
  readonly tests?: readonly { readonly name?: string; readonly params?: Readonly<Record<string, unknown>> }[];
  readonly fields?: Readonly<Record<string, Description>>;
  readonly innerType?: Description;
}

export function yupJsonSchema(schema: object): JsonSchema {
  return converted((schema as { describe(): Description }).describe());
}

function converted(description: Description): JsonSchema {
  const { oneOf = [], nullable, default: fallback } = description;
  const isEnum = oneOf.length > 0 && oneOf.every((value) => typeof value !== 'object');
  return {
    ...ofType(description),
    nullable,
    ...(isEnum && { enum: oneOf }),
    ...(fallback !== undefined && { default: fallback }),
  };
}

function ofType({ type, tests = [], fields = {}, innerType }: Description): JsonSchema {
  const has = (name: string): boolean => tests.some((test) => test.name === name);
  const bound = (name: string): number | undefined =>
    tests.map(({ params }) => params?.[name]).find((value) => typeof value === 'number');
  switch (type) {
    case 'string':
      return { type, format: has('uuid') ? 'uuid' : undefined, minLength: bound('min'), maxLength: bound('max') };
    case 'number':
      return {
        type: has('integer') ? 'integer' : type,
        minimum: bound('min'),
        maximum: bound('max'),
        exclusiveMinimum: bound('more'),
        exclusiveMaximum: bound('less'),
      };
    case 'boolean':
      return { type };
    case 'date':
      return DATE;
    case 'array':
      return { type, items: innerType && converted(innerType), minItems: bound('min'), maxItems: bound('max') };
    case 'object': {
      const members = Object.entries(fields);
      const required = members
        .filter(([, field]) => field.optional === false && field.default === undefined)
        .map(([name]) => name);
      return {
        type,
        properties: Object.fromEntries(members.map(([name, field]) => [name, converted(field)])),
        required,
      };
    }
    default:
      return {};
  }
}
