import { resolve } from 'node:path';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Catalog, Table } from '../catalog.js';
import { isIncremental } from '../changes/dependents.js';
import { imageList } from '../changes/table-changes.js';
import { counterId } from '../counters.js';
import { physicalTable } from '../physical-names.js';
import type { Pod } from '../pod.js';
import { BOOTSTRAP_ROLE, type Didget } from '../records.js';
import type { Transaction } from '../transaction.js';
import { measurePrecision } from '../write/precision-statistics.js';
import type { WriteTarget } from '../write/write-context.js';
import { fileError } from './file-system.js';
import { readBackup, type UnpackedBackup } from './restore.js';
import { storedRowsSql } from './table-file.js';

const WAIT_MS = 30_000;

/**
 * Makes an open pod equal to a backup, in one transaction. Tables that are equal already are left alone, and the role
 * `postgres` keeps its password. When the backup is refused, nothing has changed.
 */
export async function loadBackup(pod: Pod, path: string): Promise<void> {
  const client = pod.connect('a load of a backup');
  try {
    await pod.withScratch(async (scratch) => {
      const backup = await readBackup(resolve(path), scratch);
      const transaction = client.begin() as Transaction & WriteTarget;
      await transaction.takeWriteLock(WAIT_MS);
      pod.passCounters(backup.marks);
      await replaceContents(transaction, backup);
      for (const sequence of backup.catalog.all('sequence')) {
        const mark = backup.marks.find(({ id }) => id === counterId(sequence));
        transaction.sequences.set(sequence, mark?.value ?? BigInt(sequence.start), mark?.called ?? false);
      }
      await transaction.commit();
    });
  } catch (error) {
    throw fileError(error, `could not read backup "${path}"`);
  } finally {
    await client.close();
  }
}

/** What a record says, without what the Manager notes in it. */
function meaning(record: Didget | undefined): string {
  return JSON.stringify({
    ...record,
    version: undefined,
    created: undefined,
    modified: undefined,
    byValue: undefined,
    digits: undefined,
    members: undefined,
  });
}

async function replaceContents(transaction: Transaction & WriteTarget, backup: UnpackedBackup): Promise<void> {
  const before = transaction.catalog;
  const { catalog } = backup;
  const rowsOf = (table: Table): EngineSql => storedRowsSql(table, backup.tableFile(table.id));
  for (const { id } of before.all('table')) {
    if (!(await holdsSameRows(id, catalog, rowsOf, transaction))) await transaction.remove(id);
  }
  await transaction.remove(
    ...before.everything().flatMap(({ id, type }) => (catalog.get(id)?.type === type ? [] : id)),
  );

  const emptied = catalog.all('table').filter(({ id, storedOn }) => !storedOn && !transaction.catalog.get(id));
  // An incremental view is put again so that what is remembered of its groups is dropped.
  const isNew = (record: Didget): boolean =>
    meaning(record) !== meaning(transaction.catalog.get(record.id)) ||
    (emptied.length > 0 && record.type === 'table' && isIncremental(record));
  const changed = catalog.everything().filter((record) => record.id !== BOOTSTRAP_ROLE && isNew(record));
  if (changed.length > 0) await transaction.put(...changed);
  for (const record of emptied) {
    const table = catalog.relation(record.id) as Table;
    transaction.changes.rewrote(record.id);
    await transaction.apply(record, esql`INSERT INTO ${physicalTable(record)} BY NAME ${rowsOf(table)}`);
    await transaction.capture.loaded(table);
    await transaction.rebuildValueIndexes(record.id);
    await measurePrecision(transaction.catalog.relation(record.id) as Table, transaction);
  }
}

async function holdsSameRows(
  id: number,
  saved: Catalog,
  rowsOf: (table: Table) => EngineSql,
  transaction: Transaction,
): Promise<boolean> {
  const [own, other] = [transaction.catalog, saved].map((catalog) => catalog.relation(id) as Table | undefined);
  const layout = (table: Table | undefined): string =>
    JSON.stringify(table?.columns.map(({ tag, type }) => [tag, type]));
  if (!own || other?.record.type !== 'table' || layout(own) !== layout(other)) return false;
  if (own.record.storedOn ?? other.record.storedOn) return false;
  // As text, since the engine takes some values for equal that print differently.
  const [held, kept] = [physicalTable(own.record), esql`(${rowsOf(other)})`].map(
    (from) => esql`SELECT CAST(row(${imageList(own)}, true) AS VARCHAR) FROM ${from}`,
  );
  const differing = esql`SELECT true FROM ((${held} EXCEPT ${kept}) UNION ALL (${kept} EXCEPT ${held})) LIMIT 1`;
  return (await transaction.rows(differing, [T.bool])).length === 0;
}
