import type { PlainRow } from '../../features/library/plain-values.js';
import { BIGINT, DATE, invalidSchema, type JsonSchema } from './json-schema.js';

/** The JSON Schema of some objects. A number may be any later on, unless it is a whole one in the key. */
export function inferSchema(rows: readonly PlainRow[], key: readonly string[]): JsonSchema {
  const names = new Set(rows.flatMap((row) => Object.keys(row)));
  if (names.size === 0) throw invalidSchema('a table cannot be inferred from rows that have no properties');
  const properties = [...names].map((name) => {
    const values = rows.map((row) => row[name]);
    const isCount = key.includes(name) && values.every(Number.isInteger);
    return [name, isCount ? { type: 'integer' } : schemaOf(values)] as const;
  });
  return { properties: Object.fromEntries(properties) };
}

function kindOf(value: unknown): string {
  if (value instanceof Date) return 'date';
  if (value instanceof Uint8Array) return 'bytes';
  if (value instanceof Map || value instanceof Set || typeof value === 'function' || typeof value === 'symbol')
    throw invalidSchema(`a table cannot hold a ${value.constructor.name}`);
  return Array.isArray(value) ? 'array' : typeof value;
}

/** Values of several kinds, or of none yet, are kept as JSON. */
function schemaOf(all: readonly unknown[]): JsonSchema {
  const values = all.filter((value) => value !== null && value !== undefined);
  const [kind, ...others] = new Set(values.map(kindOf));
  if (others.length > 0) return {};
  if (kind === 'array') return { type: kind, items: schemaOf(values.flat()) };
  if (kind === 'bytes') return { type: 'string', javaScript: 'bytes' };
  if (kind === 'object') return { type: kind, properties: Object.fromEntries(membersOf(values as PlainRow[])) };
  return kind === 'date' ? DATE : kind === 'bigint' ? BIGINT : { type: kind };
}

function membersOf(objects: readonly PlainRow[]): [string, JsonSchema][] {
  const members = new Map<string, unknown[]>();
  for (const [name, value] of objects.flatMap(Object.entries<unknown>))
    if (!members.get(name)?.push(value)) members.set(name, [value]);
  return [...members].map(([name, values]) => [name, schemaOf(values)]);
}
