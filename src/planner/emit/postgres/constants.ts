import { DEFAULT_FORMAT, type FormatContext } from '../../../types/format-context.js';
import type { PgType } from '../../../types/pg-type.js';
import { formatText } from '../../../types/text-form.js';
import type { Value } from '../../../types/value.js';
import { objectNames } from '../../../functions/system/object-names.js';
import type { Printer } from './printer.js';

/** A literal with a cast to its type: `needed` only where the bare literal would have another type. */
export function constantSql(
  printer: Printer,
  type: PgType,
  value: Value,
  label: 'needed' | 'always' | 'never' = 'needed',
): string {
  if (type.fields && type.category === 'P' && value !== null) {
    const fields = type.fields.map((field, at) => constantSql(printer, field.type, (value as Value[])[at]));
    return `ROW(${fields.join(', ')})`;
  }
  const text =
    value === null ? undefined : formatText(type, withCurrentLabels(printer, type, value), formatOf(printer));
  const bare = text !== undefined && !type.base ? bareLiteral(type, text) : undefined;
  const literal = bare ?? (text === undefined ? 'NULL' : `'${text.replaceAll("'", "''")}'`);
  const typed = type.kind === 'unknown' || (label === 'needed' && bare !== undefined && type.typmod < 0);
  return typed || label === 'never' ? literal : `${literal}::${printer.namer.type(type)}`;
}

function bareLiteral(type: PgType, text: string): string | undefined {
  if (type.kind === 'bool') return text.startsWith('t') ? 'true' : 'false';
  if (type.kind === 'int4' && !text.startsWith('-')) return text;
  return type.kind === 'numeric' && /^\d+\./.test(text) ? text : undefined;
}

function formatOf({ env, options }: Printer): FormatContext {
  const settings = options.qualify === 'always' ? DEFAULT_FORMAT : env.format;
  return { ...settings, objectNames: objectNames(env, options.qualify) };
}

/** A label that has been renamed since the tree was bound is found again by its place in the enum. */
function withCurrentLabels(printer: Printer, type: PgType, value: Value): Value {
  const { element, labels } = type;
  if (element?.labels && Array.isArray(value)) return value.map((item) => withCurrentLabels(printer, element, item));
  if (!labels || typeof value !== 'string') return value;
  const current = printer.env.catalog.type({ oid: type.oid, typmod: -1 })?.labels;
  return current?.length === labels.length ? current[labels.indexOf(value)] : value;
}
