import type { Column } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import {
  exactSql,
  imageColumns,
  imageList,
  rowKeyOf,
  sameSql,
  type Difference,
  type TableChanges,
} from '../../../didgets/changes/table-changes.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../../didgets/physical-names.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { literal } from '../../../engine/literal.js';
import { T } from '../../../types/builtin-types.js';
import { compareValues } from '../../../types/compare.js';
import type { Field } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import { eventsOfRows } from './row-events.js';
import type { WatchEvent } from './watch-event.js';
import type { WatchScope } from './watch-scope.js';

const physical = (columns: readonly Column[]): Field[] =>
  columns.map((column) => ({ name: physicalColumn(column), type: column.type }));

/** The events of a change that is too large to leave the engine. Few of its rows may be watched ones. */
export async function bulkEvents(
  scope: WatchScope,
  changes: TableChanges,
  limit: number,
  transaction: Transaction,
): Promise<WatchEvent[]> {
  const { table } = scope;
  const pairs = pairsSql(scope, await changes.stages());
  const [before, after] = [`o.${ROW_KEY}`, `n.${ROW_KEY}`];
  const counted = esql`SELECT count(*), count(${before}), count(${after}) FROM ${pairs}`;
  const [all, old, present] = (await transaction.rows(counted, [T.int8, T.int8, T.int8]))[0].map(Number);
  if (all === 0) return [];
  if (all > limit) {
    return [
      { table, op: 'bulk', counts: { inserted: all - old, updated: old + present - all, deleted: all - present } },
    ];
  }
  const types = imageColumns(table).map(({ type }) => type);
  const rows = await transaction.rows(esql`SELECT ${imageList(table, 'o')}, ${imageList(table, 'n')} FROM ${pairs}`, [
    ...types,
    ...types,
  ]);
  const [removed, added] = [0, types.length].map((start) =>
    rows.map((row) => row.slice(start, start + types.length)).filter((image) => rowKeyOf(image) !== null),
  );
  return eventsOfRows(scope, { removed, added }, limit);
}

/** FROM and WHERE for the watched rows that changed, as they were (`o`) and as they are (`n`). */
function pairsSql(scope: WatchScope, stages: Difference<Stage>): EngineSql {
  const { readable, key, column, existence } = scope;
  const identity = physical(scope.identity);
  const side = (own: Stage, other: Stage): EngineSql => {
    if (identity.length === 0) return unmatchedSql(own, other, physical(readable));
    const tests = key?.map((value, at) => esql`${identity[at].name} = ${literal(value, identity[at].type)}`);
    return tests ? esql`(SELECT * FROM ${own.sql} WHERE ${joinSql(tests, ' AND ')})` : own.sql;
  };
  const same = identity.length > 0 ? sameSql(identity, 'o', 'n') : `o.${ROW_KEY} = n.${ROW_KEY}`;
  const comesOrGoes = (name: string): string => `(o.${name} IS NULL) <> (n.${name} IS NULL)`;
  const differs = `NOT (${sameSql(physical(column ? [column] : readable), 'o', 'n')})`;
  const changed = existence
    ? comesOrGoes(column ? physicalColumn(column) : ROW_KEY)
    : `${column ? '' : `${comesOrGoes(ROW_KEY)} OR `}${differs}`;
  const { removed, added } = stages;
  return esql`${side(removed, added)} o FULL JOIN ${side(added, removed)} n ON ${same} WHERE ${changed}`;
}

/** The rows of `own` that are left when each row of `other` has taken away an equal one. */
function unmatchedSql(own: Stage, other: Stage, columns: readonly Field[]): EngineSql {
  if (own.rowCount === 0 || other.rowCount === 0) return own.sql;
  const values = columns.map((column) => exactSql(column, 's')).join(', ');
  const numbered = ({ sql }: Stage): EngineSql =>
    esql`(SELECT *, row_number() OVER (PARTITION BY ${values} ORDER BY ${ROW_KEY}) AS copy FROM ${sql} s)`;
  const same = `a.copy = b.copy AND ${sameSql(columns, 'a', 'b')}`;
  return esql`(SELECT * FROM ${numbered(own)} a ANTI JOIN ${numbered(other)} b ON ${same})`;
}

/** The distinct values that a column has gained and lost. Those of a 3D column count one by one. */
export async function valueEvents(
  { table, column }: WatchScope & { column: Column },
  changes: TableChanges,
  limit: number,
  transaction: Transaction,
): Promise<WatchEvent[]> {
  const { removed, added } = await changes.stages();
  const type = column.type.element ?? column.type;
  const cell = column.type.element ? `unnest(${physicalColumn(column)})` : physicalColumn(column);
  const values = (from: EngineSql): EngineSql =>
    esql`(SELECT v FROM (SELECT ${cell} AS v FROM ${from}) WHERE v IS NOT NULL)`;
  const all = values(physicalTable(table.record));
  const rows = await transaction.rows(
    esql`WITH gains AS (
       SELECT v, sum(gain) AS gain
       FROM (SELECT v, -1 AS gain FROM ${values(removed.sql)} UNION ALL SELECT v, 1 FROM ${values(added.sql)})
       GROUP BY v HAVING sum(gain) <> 0
     ), held AS (SELECT v, count(*) AS now FROM ${all} WHERE v IN (SELECT v FROM gains) GROUP BY v)
     SELECT v, now IS NOT NULL FROM gains LEFT JOIN held USING (v) WHERE now IS NULL OR now = gain LIMIT ${limit + 1}`,
    [type, T.bool],
  );
  if (rows.length === 0) return [];
  if (rows.length > limit) return [{ table, op: 'bulk' }];
  const those = (present: boolean): Value[] => {
    const some = rows.filter((row) => row[1] === present).map(([value]) => value);
    return type.kind === 'json' ? some : some.sort((a, b) => compareValues(type, a, b));
  };
  const exists =
    those(true).length > 0 || (await transaction.rows(esql`SELECT true FROM ${all} LIMIT 1`, [T.bool])).length > 0;
  return [{ table, op: 'values', column, added: those(true), removed: those(false), exists }];
}
