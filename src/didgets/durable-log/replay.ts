/** Applies a primary's log to a standby. The primary has checked the constraints and run the triggers. */
import { esql } from '../../engine/engine-sql.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { storedRowsSql, writeTableSql } from '../backup/table-file.js';
import type { Table } from '../catalog.js';
import type { ChangeSet, Stage } from '../change-set.js';
import { physicalTable, ROW_KEY } from '../physical-names.js';
import type { Didget } from '../records.js';
import type { RowSource, Transaction } from '../transaction.js';
import { applyChange } from '../write/apply-change.js';
import { measurePrecision } from '../write/precision-statistics.js';
import type { WriteTarget } from '../write/write-context.js';
import { loggedFields, type FillOperation, type Operation, type RowOperation } from './entry.js';

const KEY = 'c0';

/** `rows` gives the rows of an operation that has some. The transaction `mirrors`. */
export async function replay(operation: Operation, rows: () => RowSource, transaction: Transaction): Promise<void> {
  if (operation.op === 'put') return transaction.put(...operation.records);
  if (operation.op === 'remove') return transaction.remove(...operation.ids);
  if (operation.op === 'fill') return fill(operation, rows, transaction);
  const table = transaction.catalog.relation(operation.table) as Table | undefined;
  if (!table) throw new PgError('data_corrupted', `the log names table ${operation.table}, which the standby lacks`);
  await transaction.lockForWriting([{ table, op: 'insert' }]);
  const change =
    operation.op === 'truncate' ? { table, op: operation.op } : await changeOf(operation, table, rows, transaction);
  if (change.op === 'truncate' || change.rows.rowCount > 0) await applyChange(change, asTarget(transaction));
}

const asTarget = (transaction: Transaction): WriteTarget => transaction as Transaction & WriteTarget;

async function fill(operation: FillOperation, rows: () => RowSource, transaction: Transaction): Promise<void> {
  const values = await transaction.load(loggedFields(operation, transaction.catalog), rows);
  await transaction.fillColumn(operation.tag, esql`(SELECT c1 FROM ${values.sql} v WHERE v.${KEY} = ${ROW_KEY})`);
}

async function changeOf(
  operation: RowOperation,
  table: Table,
  source: () => RowSource,
  transaction: Transaction,
): Promise<ChangeSet> {
  const fields = loggedFields(operation, transaction.catalog);
  const keys = new KeyRun();
  const rows: Stage = await transaction.load(fields, () => keys.watching(source()));
  const named = (numbers: readonly number[], from: readonly Field[]): Map<number, string> =>
    new Map(numbers.map((number, at) => [number, from[at].name]));
  if (operation.op === 'delete') return { table, op: 'delete', rows, rowKey: KEY };
  if (operation.op === 'update') {
    const set = operation.set!;
    return { table, op: 'update', rows, rowKey: KEY, values: named(set, fields.slice(-set.length)) };
  }
  const numbers = table.columns.map(({ number }) => number);
  // Keys that were drawn are the highest yet, which spares the value indexes any work.
  const placed = !operation.keyed && keys.isUnbroken ? { firstKey: keys.first } : { rowKey: KEY };
  return { table, op: 'insert', rows, values: named(numbers, fields.slice(1)), ...placed };
}

/** Sees whether the row keys of some rows follow one another. */
class KeyRun {
  first = 0;
  isUnbroken = true;
  private count = 0;

  async *watching(source: RowSource): AsyncGenerator<readonly Row[]> {
    for await (const batch of source as AsyncIterable<readonly Row[]>) {
      for (const [key] of batch) {
        if (this.count === 0) this.first = Number(key);
        if (Number(key) !== this.first + this.count++) this.isUnbroken = false;
      }
      yield batch;
    }
  }
}

/** Writes a table as a backup does, for `replaceContents` on the standby. */
export async function writeTableFile(table: Table, path: string, transaction: Transaction): Promise<void> {
  await transaction.rows(writeTableSql(table, path), []);
}

/** Makes the standby a copy of a whole pod. `fileOf` gives the file of each table. */
export async function replaceContents(
  records: readonly Didget[],
  fileOf: (table: number) => string,
  transaction: Transaction,
): Promise<void> {
  const target = asTarget(transaction);
  await transaction.remove(...transaction.catalog.everything().map(({ id }) => id));
  await transaction.put(...records);
  for (const record of transaction.catalog.all('table').filter(({ storedOn }) => !storedOn)) {
    const table = transaction.catalog.relation(record.id) as Table;
    transaction.changes.rewrote(record.id);
    await target.apply(
      record,
      esql`INSERT INTO ${physicalTable(record)} BY NAME ${storedRowsSql(table, fileOf(record.id))}`,
    );
    await transaction.rebuildValueIndexes(record.id);
    await measurePrecision(table, target);
  }
}
