import { plainValue } from '../../features/library/plain-values.js';
import { splitArray } from '../../types/array-text.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import type { PgType, TypeKind } from '../../types/pg-type.js';
import { splitRecord } from '../../types/record-text.js';
import { parseText } from '../../types/text-form.js';

/** The types whose JavaScript value is not the text that a server sends, or not under every setting. */
const PARSED = new Set<TypeKind>([
  'bool',
  'int2',
  'int4',
  'int8',
  'oid',
  'float4',
  'float8',
  'bytea',
  'timestamp',
  'timestamptz',
  'interval',
]);

/** What `plainValue` gives for the value that a server sent as this text, in the ISO date style. */
export function plainFromText(type: PgType, text: string | null): unknown {
  if (text === null) return null;
  if (type.kind === 'json' || type.kind === 'jsonb') return JSON.parse(text);
  if (PARSED.has(type.kind) || type.vector) return plainValue(type, parseText(type, text, DEFAULT_FORMAT));
  if (type.element) return splitArray(text).map((element) => plainFromText(type.element!, element));
  // The protocol does not tell the fields of an anonymous record.
  if (!type.fields) return text;
  const parts = splitRecord(text, type.fields.length);
  return Object.fromEntries(type.fields.map((field, at) => [field.name, plainFromText(field.type, parts[at])]));
}

export function hasDates({ kind, element, fields = [] }: PgType): boolean {
  return (
    kind === 'date' ||
    kind.startsWith('timestamp') ||
    (element ? hasDates(element) : fields.some(({ type }) => hasDates(type)))
  );
}
