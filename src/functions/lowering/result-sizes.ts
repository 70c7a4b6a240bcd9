/**
 * The routines whose lowering can give more than it was given, and the size of what they give. The engine builds
 * strings and lists outside its memory limit, so the emitter checks these sizes first.
 */
import { esql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { storageOf } from '../../engine/physical-type.js';
import { ELEMENT_BYTES, sizeOf } from '../../types/limits.js';
import type { PgType } from '../../types/pg-type.js';
import type { Routine } from '../registry/routine.js';
import { elementOf, fieldsOf } from './containers.js';
import { LONGEST_ENGINE_PART } from './rare-values.js';

/** A result up to this size needs no check: a whole chunk of them takes 64 MB. */
export const ORDINARY_BYTES = 32_768;

const UNBOUNDED_KINDS = new Set(['text', 'varchar', 'bpchar', 'json', 'jsonb', 'bytea', 'array']);
const LONGEST_SHORT_TYPMOD = 1000;

export function mayBeLarge(type: PgType): boolean {
  if (type.kind === 'record') return type.fields?.some((field) => mayBeLarge(field.type)) ?? false;
  const isShort = type.kind !== 'array' && type.typmod >= 0 && type.typmod <= LONGEST_SHORT_TYPMOD;
  return UNBOUNDED_KINDS.has(type.kind) && !isShort;
}

/** The bytes of a value that vary in size, as a BIGINT that is never NULL. `variable` names a lambda's parameter. */
export function sizeSql(value: Operand, variable: () => EngineSql): EngineSql {
  const { sql, type, constant } = value;
  if (constant !== undefined) return esql`CAST(${bytesOfConstant(value)} AS BIGINT)`;
  switch (storageOf(type)) {
    case 'VARCHAR':
      return esql`coalesce(strlen(${sql}), 0)`;
    case 'BLOB':
      return esql`coalesce(octet_length(${sql}), 0)`;
    case 'STRUCT':
      return sumSql((type.fields ? fieldsOf(value) : []).map((field) => sizeSql(field, variable)));
    case 'LIST': {
      const slots = esql`coalesce(len(${sql}), 0) * ${ELEMENT_BYTES}`;
      const item = { sql: variable(), type: elementOf(type) };
      if (!mayBeLarge(item.type)) return slots;
      const items = esql`list_sum(list_transform(${sql}, lambda ${item.sql}: ${sizeSql(item, variable)}))`;
      return esql`(${slots} + CAST(coalesce(${items}, 0) AS BIGINT))`;
    }
    default:
      return esql`CAST(0 AS BIGINT)`;
  }
}

export function sumSql(terms: readonly EngineSql[]): EngineSql {
  return esql`(${joinSqlOr(terms, 'CAST(0 AS BIGINT)', ' + ')})`;
}

function bytesOfConstant({ constant = null }: Operand): number {
  return typeof constant === 'string' ? Buffer.byteLength(constant) : sizeOf(constant);
}

/** Their result is about as large as their arguments together. */
const JOINING = /^(\|\||textcat|concat|format|array_(cat|append|prepend)|jsonb?_build_\w+|(row_|array_)?to_jsonb?)$/;

export function joinsArguments({ name }: Routine): boolean {
  return JOINING.test(name);
}

export interface ResultSize {
  /** Cheap, and never too small. */
  readonly bound: EngineSql;
  /** For the rows whose bound is large, where the bound itself could refuse a result that fits. */
  readonly exact: EngineSql;
}

/** For each argument, a cheap bound on its size and the size itself. Undefined when this call cannot grow. */
type Multiplier = (args: readonly Operand[], sizes: readonly ResultSize[]) => ResultSize | undefined;

function alike(formula: (sizes: EngineSql[]) => EngineSql, sizes: readonly ResultSize[]): ResultSize {
  return { bound: formula(sizes.map(({ bound }) => bound)), exact: formula(sizes.map(({ exact }) => exact)) };
}

/** A long part is not searched for, and counts as often as it could fit. */
function occurrences(text: Operand, part: Operand): EngineSql {
  const without = esql`strlen(replace(${text.sql}, ${part.sql}, ''))`;
  const rest = esql`CASE WHEN strlen(${part.sql}) > ${LONGEST_ENGINE_PART} THEN 0 ELSE ${without} END`;
  return esql`((strlen(${text.sql}) - ${rest}) // greatest(strlen(${part.sql}), 1))`;
}

const split: Multiplier = ([text, delimiter], [{ bound, exact }]) => ({
  bound: esql`${bound} * ${ELEMENT_BYTES}`,
  exact: esql`greatest(${exact}, (${occurrences(text, delimiter)} + 1) * ${ELEMENT_BYTES})`,
});

const MULTIPLIERS: Readonly<Record<string, Multiplier | undefined>> = {
  repeat: ([, count], sizes) => alike(([text]) => esql`${text} * ${count.sql}`, sizes),
  encode: (_, sizes) => alike(([bytes]) => esql`${bytes} * 2`, sizes),
  concat_ws: (args, sizes) =>
    alike(([separator, ...parts]) => esql`${separator} * ${args.length - 2} + ${sumSql(parts)}`, sizes),
  array_to_string: ([array], sizes) =>
    alike(([items, delimiter]) => esql`${items} + len(${array.sql}) * (${delimiter} - ${ELEMENT_BYTES})`, sizes),
  string_to_array: split,
  string_to_table: split,
  replace: ([text, from, to], sizes) => {
    const areKnown = from.constant !== undefined && to.constant !== undefined;
    if (to.constant === '' || (areKnown && bytesOfConstant(to) <= bytesOfConstant(from))) return undefined;
    return {
      bound: esql`${sizes[0].bound} * (${sizes[2].bound} + 1)`,
      exact: esql`${sizes[0].exact} + ${occurrences(text, from)} * (${sizes[2].exact} - ${sizes[1].exact})`,
    };
  },
};

/** For a routine whose result can be many times its arguments. */
export function multiplierOf({ name }: Routine): Multiplier | undefined {
  return Object.hasOwn(MULTIPLIERS, name) ? MULTIPLIERS[name] : undefined;
}
