/**
 * An update usually reads its rows into a stage, and then stores them. When nothing but the table has a use for the
 * row, one engine statement does both. It leaves the row alone if a new value would call for more work, as one that
 * breaks NOT NULL does, and the change set that follows sees to that.
 */

import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { storageOf } from '../../engine/physical-type.js';
import { numericForm } from '../../types/pg-type.js';
import type { Catalog, Column, Table } from '../catalog.js';
import type { DirectUpdate } from '../change-set.js';
import { followsLog } from '../following.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import { publishingOf } from '../publications.js';
import { tagOf } from '../value-index/value-index.js';
import { readsAny } from './unique-keys.js';
import { dependsOn } from './unique-keys.js';
import { columnsOf, type WriteTarget } from './write-context.js';

/** The engine skips an update of these to an equal value that is spelt differently. */
const RESPELT = ['FLOAT', 'DOUBLE', 'INTERVAL'];

/** Undefined when the update needs a change set. */
export function directUpdateSql({ table, where, values }: DirectUpdate, target: WriteTarget): EngineSql | undefined {
  const { catalog } = target;
  const columns = columnsOf(table, [...values.keys()]);
  if (hasReaders(table, target) || hasRulesOn(table, values, catalog)) return undefined;
  if (!columns.every((column) => isStoredOnce(column, catalog))) return undefined;

  const set = columns.map((column) => esql`${physicalColumn(column)} = ${values.get(column.number)!}`);
  const guards = columns.flatMap((column) => guardsOf(column, values.get(column.number)!, catalog));
  // Inside CASE, a new value cannot be worked out for another row, on which it might fail.
  const guard = guards.length > 0 ? esql` AND CASE WHEN ${where} THEN ${joinSql(guards, ' AND ')} END` : '';
  const sql = esql`UPDATE ${physicalTable(table.record)} SET ${joinSql(set)} WHERE ${where}${guard}`;
  // The replay log may run it again.
  return sql.is('volatile') || sql.is('callsJavaScript') ? undefined : sql;
}

/** Whether watchers, a log or a follower take part in the table's changes. */
function hasReaders(table: Table, { changes, capture, catalog }: WriteTarget): boolean {
  if (table.record.subtype !== 'table' || followsLog(table.record)) return true;
  return changes.observes(table) || capture.wants(table) || publishingOf(table, catalog).length > 0;
}

function hasRulesOn(table: Table, values: DirectUpdate['values'], catalog: Catalog): boolean {
  const isSet = (column: number): boolean => values.has(column);
  const hasConstraint = table.constraints.some((rule) => {
    if (rule.kind === 'foreign') return rule.columns.some(isSet);
    if (rule.kind === 'check') return rule.notValid || readsAny(rule.expression, table, isSet);
    // Until such a key is checked, several rows may have it.
    return rule.deferrable;
  });
  const isReferredTo = catalog
    .referencesTo(table.id)
    .some(({ constraint }) => constraint.references.columns.some(isSet));
  return hasConstraint || isReferredTo || table.indexes.some((index) => dependsOn(table, index, isSet));
}

/** Whether a column has no value index and no member columns, and the engine can tell how many digits a value has. */
function isStoredOnce(column: Column, catalog: Catalog): boolean {
  const { byValue, members, digits } = tagOf(catalog, column);
  if (byValue || members || RESPELT.includes(storageOf(column.type))) return false;
  const form = column.type.kind === 'numeric' ? numericForm(column.type) : undefined;
  const scale = form?.as === 'decimal' ? form.scale : 0;
  return !digits || (form?.as !== 'text' && digits.leastScale <= scale && scale <= digits.scale);
}

/** What a new value must meet, for the column's NOT NULL and its precision statistics to hold. */
function guardsOf(column: Column, value: EngineSql, catalog: Catalog): EngineSql[] {
  const { digits } = tagOf(catalog, column);
  if (!digits) return column.notNull ? [esql`${value} IS NOT NULL`] : [];
  // A value with a fraction that lies just beyond it is left to the change set.
  const most = '9'.repeat(digits.whole);
  const fits = esql`${value} BETWEEN -${most} AND ${most}`;
  return [column.notNull ? fits : esql`(${fits}) IS NOT FALSE`];
}
