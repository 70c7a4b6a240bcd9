/** Finds a value in every table. It runs ordinary queries, so privileges hold and value indexes are used. */

import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { isTable, type Column, type Table } from '../../didgets/catalog.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import { keepsValueIndex } from '../../didgets/value-index/value-index.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import { qualified } from '../../executor/named-table.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { compareText } from '../../types/compare.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, withTypmod, type PgType, type TypeKind } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { parseText } from '../../types/text-form.js';
import type { Row } from '../../types/value.js';

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`\d\d:\d\d(:\d\d(\.\d{1,6})?)?`;

/** The spellings that stand for a value of a type. Postgres reads more, such as `y` and `today`, and drops parts of others. */
const SPELLINGS: Partial<Record<TypeKind, RegExp>> = {
  ...Object.fromEntries(['text', 'varchar', 'bpchar', 'enum', 'uuid', 'inet', 'cidr'].map((kind) => [kind, /^/])),
  ...Object.fromEntries(['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'].map((kind) => [kind, NUMBER])),
  bool: /^(true|false)$/i,
  date: new RegExp(`^${DAY}$`),
  time: new RegExp(`^${CLOCK}$`),
  timestamp: new RegExp(`^${DAY}([ T]${CLOCK})?$`),
  timestamptz: new RegExp(`^${DAY}([ T]${CLOCK}(Z|[-+][\\d:]+)?)?$`),
};

/** With no length or scale, to which a cast would cut the value. */
const valueTypeOf = ({ type }: Column): PgType => withTypmod(baseType(flatType(type).element ?? type), -1);

function canHold(column: Column, value: string, { format }: Environment): boolean {
  const type = valueTypeOf(column);
  if (!SPELLINGS[type.kind]?.test(value)) return false;
  try {
    parseText(type, value, format);
    return true;
  } catch (error) {
    if (error instanceof PgError) return false;
    throw error;
  }
}

/** The stored tables of this database, in order of name. */
function searchedTables({ catalog, database, user }: Environment): Table[] {
  return catalog
    .all('table')
    .filter(({ subtype }) => subtype === 'table' || subtype === 'materialized')
    .flatMap(({ id }) => catalog.relation(id) ?? [])
    .filter(isTable)
    .filter(({ schema }) => schema.subtype === 'schema' && schema.parent === database.id)
    .filter(({ schema }) => hasPrivilege(catalog, user.id, schema, 'USAGE'))
    .sort((a, b) => compareText(qualified(a), qualified(b)));
}

/** A column with a value index gets a look-up of its own, and the others share one scan. */
async function countsIn(table: Table, value: string, context: StatementContext): Promise<[Column, bigint][]> {
  const { env } = context;
  const columns = table.columns.filter(
    (column) =>
      hasPrivilege(env.catalog, env.user.id, table.record, 'SELECT', column.number) && canHold(column, value, env),
  );
  const holds = (column: Column): string => {
    const sought = `$1::text::${new ObjectNamer(env, 'always').type(valueTypeOf(column))}`;
    if (column.type.flat) return `${quoteIdentifier(column.name)} @> ARRAY[${sought}]`;
    return column.type.element
      ? `${sought} = ANY (${quoteIdentifier(column.name)})`
      : `${quoteIdentifier(column.name)} = ${sought}`;
  };
  const indexed = columns.filter((column) => keepsValueIndex(table, column));
  const scanned = columns.filter((column) => !indexed.includes(column));
  const counts = new Map<Column, bigint>();
  for (const group of [...indexed.map((column) => [column]), scanned]) {
    if (group.length === 0) continue;
    const sql =
      group.length === 1
        ? `SELECT count(*) FROM ${qualified(table)} WHERE ${holds(group[0])}`
        : `SELECT ${group.map((column) => `count(*) FILTER (WHERE ${holds(column)})`).join(', ')} FROM ${qualified(table)}`;
    const [row] = await context.query(sql, [value]);
    group.forEach((column, at) => counts.set(column, row[at] as bigint));
  }
  return columns.map((column) => [column, counts.get(column)!]);
}

async function findValue(context: StatementContext, value: string): Promise<Row[]> {
  const found: Row[] = [];
  for (const table of searchedTables(context.env)) {
    for (const [column, count] of await countsIn(table, value, context))
      if (count > 0n) found.push([table.schema.name, table.name, column.name, count]);
  }
  return found;
}

export const findValueRoutine: Routine = functionWithEffects(
  'didgets.find_value(value text) -> setof (table_schema text, table_name text, column_name text, row_count int8)',
  { volatility: 'stable', strict: true },
  findValue,
);
