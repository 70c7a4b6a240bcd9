/**
 * How a table changes to hold later files. A type that an import chose widens; one that the user chose never changes.
 * No alteration changes a stored value.
 */

import { T } from '../types/builtin-types.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import { arrayOf, numericModifiers, type PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import type { TableOptions } from './destination.js';
import type { FileReading, TargetColumn } from './file-reading.js';
import type { InferredColumn } from './file-table.js';
import { targetColumns, type LoadLink } from './load-link.js';
import { aboutFile, shown } from './messages.js';
import { commonType, numericType, type Size } from './values/infer-type.js';

export interface Alteration {
  /** As it is to be. */
  readonly column: TargetColumn;
  /** Its type until now. Unset for a new column. */
  readonly was?: PgType;
  readonly notice: string;
}

/** By column, the digits before the point of its largest stored number, or null when it holds no value at all. */
export type StoredValues = ReadonlyMap<string, number | null>;

const INTEGER_DIGITS: Readonly<Record<string, number>> = { int2: 5, int4: 10, int8: 19 };

const isSame = (a: PgType, b: PgType): boolean => a.oid === b.oid && a.typmod === b.typmod;
const isInteger = ({ kind }: PgType): boolean => kind in INTEGER_DIGITS;

export function alterationsFor(
  columns: readonly TargetColumn[],
  readings: readonly FileReading[],
  stored: StoredValues,
  { addColumns }: TableOptions,
): Alteration[] {
  const alterations = new Map<string, Alteration>();
  const values = new Map(stored);
  for (const reading of readings) {
    for (const [column, original] of reading.paired(columns, true)) {
      if (original ? !original.inferred : !addColumns) continue;
      const name = original?.name ?? column.name;
      const current = alterations.get(name)?.column ?? original;
      if (!current) values.set(name, null);
      const type = aboutFile(reading.name, () => neededType(reading, column, current?.type, values.get(name)));
      noteLoaded(values, name, type, reading, column);
      if (current && isSame(type, current.type)) continue;
      const change = original ? `was widened from ${formatType(original.type)} to` : 'was added as';
      alterations.set(name, {
        column: { ...current, name, type, inferred: !reading.isChosen(name) },
        was: original?.type,
        notice: `column ${shown(name)} ${change} ${formatType(type)}, for ${reading.name}`,
      });
    }
  }
  return [...alterations.values()];
}

/** Later files must leave room for this one's values too. */
function noteLoaded(
  values: Map<string, number | null>,
  name: string,
  type: PgType,
  reading: FileReading,
  column: InferredColumn,
): void {
  const before = values.get(name);
  const digits = type.category === 'N' ? reading.sizeOf(column).digits : 0;
  if (column.declared) values.delete(name);
  else if (before !== undefined && column.evidence.count > 0) values.set(name, Math.max(before ?? 0, digits));
}

/** `digits` is as in `StoredValues`, and undefined when it is not known yet. */
function neededType(
  reading: FileReading,
  column: InferredColumn,
  current: PgType | undefined,
  digits: number | null | undefined,
): PgType {
  if (!current) return reading.typeOf(column) ?? T.text;
  const chosen = reading.chosenType(column.name);
  if (chosen) return isSame(commonType(current, chosen), chosen) ? chosen : current;
  // A column that has had no value yet is text for want of anything better.
  if (current.kind === 'text' && digits === null) return reading.typeOf(column) ?? current;
  const element = widerType(reading, column, current.element ?? current, digits ?? undefined);
  const isList = current.element !== undefined || (column.many === true && current.category !== 'U');
  return isList ? arrayOf(element) : element;
}

/** A value that is simply wrong widens nothing: it makes a bad row. */
function widerType(reading: FileReading, column: InferredColumn, current: PgType, digits: number | undefined): PgType {
  const { declared, evidence } = column;
  if (declared) {
    const common = commonType(current, declared.element ?? declared);
    return common.category === current.category ? common : current;
  }
  const { count, codes, texts, firstText, numbers, moments } = evidence;
  if (current.kind === 'date') return moments.withTime > 0 && moments.withOffset === 0 ? T.timestamp : current;
  if (!isInteger(current) && current.kind !== 'numeric') return current;
  const holdsCodes = codes > 0 || (texts * 2 > count && /^[\w-]*\d[\w-]*$/.test(firstText!.text) && !evidence.measures);
  if (isInteger(current) && holdsCodes) return T.text;
  if (numbers.specials > 0) return T.numeric;
  if (numbers.count === 0) return current;
  // Some programs write every integer as 7.0 once a column has a gap.
  const size = reading.sizeOf(column);
  return widerNumber(current, numbers.hasFractions ? size : { ...size, scale: 0 }, digits);
}

function widerNumber(current: PgType, size: Size, storedDigits: number | undefined): PgType {
  if (!isInteger(current) && current.typmod < 0) return current;
  if (isInteger(current) && size.scale === 0 && !size.beyondInt8) {
    const needed = size.beyondInt4 ? T.int8 : size.digits > 4 ? T.int4 : T.int2;
    return needed.length > current.length ? needed : current;
  }
  const { precision, scale } = isInteger(current)
    ? { precision: INTEGER_DIGITS[current.kind], scale: 0 }
    : numericModifiers(current.typmod);
  if (!isInteger(current) && size.scale <= scale && size.digits <= precision - scale) return current;
  return numericType(Math.max(size.digits, storedDigits ?? precision - scale), Math.max(size.scale, scale));
}

export async function inspectColumns(
  link: LoadLink,
  table: string,
  columns: readonly TargetColumn[],
): Promise<StoredValues> {
  const stored = new Map<string, number | null>();
  for (const column of columns) {
    const name = quoteIdentifier(column.name);
    const sql =
      column.type.kind === 'text'
        ? `SELECT '0' FROM ${table} WHERE ${name} IS NOT NULL LIMIT 1`
        : `SELECT length(trunc(greatest(max(${name})::numeric, -min(${name})::numeric))::text)::text FROM ${table}`;
    const digits = (await link.query(sql)).at(0)?.[0] ?? null;
    stored.set(column.name, digits === null ? null : Number(digits));
  }
  return stored;
}

/** The columns whose stored values decide how they are altered. */
export function columnsToInspect(
  columns: readonly TargetColumn[],
  readings: readonly FileReading[],
  options: TableOptions,
): TargetColumn[] {
  const widened = new Set(alterationsFor(columns, readings, new Map(), options).map(({ column }) => column.name));
  const isTyped = ({ declared, evidence }: InferredColumn): boolean =>
    declared ? declared.kind !== 'text' : evidence.count > 0 && evidence.texts === 0;
  const pairs = readings.flatMap((reading) => reading.paired(columns, true));
  const typed = new Set(pairs.flatMap(([column, target]) => (isTyped(column) ? target?.name : [])));
  return columns.filter(
    ({ name, type, inferred }) =>
      inferred && (type.kind === 'text' ? typed.has(name) : type.category === 'N' && widened.has(name)),
  );
}

function alterSql({ column, was }: Alteration): string {
  const [name, type] = [quoteIdentifier(column.name), formatType(column.type)];
  if (!was) return `ADD COLUMN ${name} ${type}`;
  const becomesList = column.type.element && !was.element;
  const value = becomesList ? `CASE WHEN ${name} IS NOT NULL THEN ARRAY[${name}] END` : name;
  return `ALTER COLUMN ${name} TYPE ${type} USING (${value})::${type}`;
}

export function alterTableSql(table: string, alterations: readonly Alteration[]): string | undefined {
  return alterations.length > 0 ? `ALTER TABLE ${table} ${alterations.map(alterSql).join(', ')}` : undefined;
}

/** Call it in the transaction that loads. Another import may have widened a column further since it was read. */
export async function applyAlterations(
  link: LoadLink,
  table: string,
  alterations: readonly Alteration[],
): Promise<void> {
  if (alterations.length === 0) return;
  if (!link.inStatement) await link.query(`LOCK TABLE ${table} IN ACCESS EXCLUSIVE MODE`);
  const now = (await targetColumns(link, table)) ?? [];
  const hasChanged = ({ column, was }: Alteration): boolean =>
    was !== undefined && !now.some(({ name, type }) => name === column.name && isSame(type, was));
  if (alterations.some(hasChanged)) {
    throw new PgError('serialization_failure', `table ${table} was altered while the files were read`, {
      hint: 'Run the import again.',
    });
  }
  await link.query(alterTableSql(table, alterations)!);
}
