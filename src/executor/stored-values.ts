/** What a change of definition asks of the values that a column already holds. */

import type { Environment } from '../catalog/environment.js';
import type { Column, Table } from '../didgets/catalog.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../didgets/physical-names.js';
import { tagType } from '../didgets/record-types.js';
import type { StoredSql } from '../didgets/records.js';
import type { CompositeDidget } from '../didgets/type-records.js';
import { asSql, EngineSql, esql, joinSqlOr } from '../engine/engine-sql.js';
import { quoteString } from '../engine/literal.js';
import { physicalType } from '../engine/physical-type.js';
import type { BoundScalar } from '../planner/bind/index.js';
import { T } from '../types/builtin-types.js';
import { baseType, holdsType, type PgType } from '../types/pg-type.js';
import { constraintCompiler } from './constraint-compiler.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

/** Whether a value breaks a domain's check or, without one, is NULL. */
export async function hasValueBreaking(
  table: Table,
  column: Column,
  check: BoundScalar | undefined,
  context: StatementContext,
): Promise<boolean> {
  const value = { sql: asSql(physicalColumn(column)), type: column.type };
  const broken = check
    ? esql`NOT (${statementEmitter(context).expression(check.expression, new Map([[check.value!.id, value]])).sql})`
    : esql`${value.sql} IS NULL`;
  const found = await context.env.transaction.rows(
    esql`SELECT true FROM ${physicalTable(table.record)} WHERE ${broken} LIMIT 1`,
    [T.bool],
  );
  return found.length > 0;
}

/** Renames an enum's label in a column of that enum, or of arrays of it. */
export function relabelColumn(
  column: Column,
  from: string,
  to: string,
  { catalog, transaction }: Environment,
): Promise<void> {
  const renamed = (sql: string): EngineSql =>
    esql`CASE WHEN ${sql} = ${quoteString(from)} THEN ${quoteString(to)} ELSE ${sql} END`;
  const own = physicalColumn(column);
  const values = column.type.element ? esql`list_transform(${own}, lambda e: ${renamed('e')})` : renamed(own);
  return transaction.fillColumn(catalog.require(column.tag!, 'tag'), values);
}

/** Rewrites a column that holds a composite type, once that type has gained or lost attributes. */
export function reshapeColumn(
  column: Column,
  old: CompositeDidget,
  changed: CompositeDidget,
  env: Environment,
): Promise<void> {
  /** `sql` is a value of what `type` was before. */
  function reshaped(sql: EngineSql, type: PgType, depth: number): EngineSql {
    if (!holdsType(type, old.id)) return sql;
    if (type.element) {
      const element = esql`e${depth}`;
      return esql`list_transform(${sql}, lambda ${element}: ${reshaped(element, type.element, depth + 1)})`;
    }
    const isChanged = baseType(type).oid === old.id;
    const fields = type.fields!.map((field, at) => {
      const from = isChanged ? old.attributes.findIndex(({ number }) => number === changed.attributes[at].number) : at;
      const value = from < 0 ? esql`NULL` : reshaped(esql`struct_extract(${sql}, 'f${from + 1}')`, field.type, depth);
      return esql`f${at + 1}: ${value}`;
    });
    return esql`CAST(CASE WHEN ${sql} IS NOT NULL THEN {${joinSqlOr(fields, 'f0: NULL')}} END AS ${physicalType(type)})`;
  }

  const tag = env.catalog.require(column.tag!, 'tag');
  return env.transaction.fillColumn(tag, reshaped(asSql(physicalColumn(column)), tagType(env.catalog, tag), 0));
}

/** A column's new values, for `fillColumn`. With `now` they are worked out at once, before other columns change. */
export async function convertedValues(
  table: Table,
  conversion: StoredSql,
  type: PgType,
  now: boolean,
  context: StatementContext,
): Promise<EngineSql> {
  const rules = constraintCompiler(context);
  const { sql } = rules.assign(rules.expression(table, conversion, physicalColumn), type);
  if (!now) return sql;
  const staged = await context.env.transaction.stage(
    esql`SELECT ${ROW_KEY}, ${sql} FROM ${physicalTable(table.record)}`,
    [
      { name: 'old_row', type: T.int8 },
      { name: 'converted', type },
    ],
  );
  return esql`(SELECT converted FROM ${staged.sql} WHERE old_row = ${ROW_KEY})`;
}
