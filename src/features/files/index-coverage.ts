import type { Column, Table } from '../../didgets/catalog.js';
import { FileStore } from '../../didgets/file-store/file-store.js';
import type { WordIndexDidget } from '../../didgets/file-store/records.js';
import { indexTable } from '../../didgets/file-store/words/word-index.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../didgets/physical-names.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { stageQuery } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import { runsInExecutor } from '../../functions/registry/implementation.js';
import { bindStoredQuery } from '../../planner/bind/index.js';
import type { Query } from '../../planner/tree/query.js';
import { transformer } from '../../planner/tree/traverse.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';

export type FileIndex = Extract<WordIndexDidget, { subtype: 'files' }>;
export type ColumnIndex = Extract<WordIndexDidget, { subtype: 'column' }>;

/** The query runs for whoever searches, with its owner's privileges, so it may do nothing but read. */
export function checkCoverage(query: Query): void {
  if (query.columns.length !== 1 || !['int4', 'int8'].includes(query.columns[0].type.kind)) {
    throw new PgError('datatype_mismatch', 'the query of a word index must give one column of file ids');
  }
  transformer({
    expression(node) {
      if (node.kind !== 'call' || (node.routine.volatility !== 'volatile' && !runsInExecutor(node.routine))) return;
      throw new PgError('invalid_object_definition', `the query of a word index cannot call ${node.routine.name}`);
    },
  }).query(query);
}

/** A subquery of the `id`, `stream` and `size` of the files that an index covers now. */
export async function coveredFiles(index: FileIndex, context: StatementContext): Promise<EngineSql> {
  const ids = await context.runAs(index.owner, (owner) => {
    const { query } = bindStoredQuery(index.query, owner.env, index.owner);
    checkCoverage(query);
    return stageQuery(query, owner);
  });
  const files = new FileStore(context.env, index.owner).files();
  return esql`(SELECT id, stream, size FROM ${files} WHERE stream IS NOT NULL AND id IN (SELECT * FROM ${ids.sql}))`;
}

/** A query of the streams, with their sizes, that the index has yet to read. */
export function unreadStreams(store: FileStore, index: FileIndex, files: EngineSql): EngineSql {
  const read = store.rows(indexTable(store.catalog, index, 'streams'));
  return esql`SELECT stream, size FROM ${files} WHERE stream NOT IN (SELECT stream FROM ${read})`;
}

export interface CoveredColumn {
  readonly table: Table;
  readonly column: Column;
  readonly key: Column;
}

export const holdsText = ({ type }: Column): boolean => (type.element ?? type).category === 'S';

/** Undefined once a column that the index needs is dropped, or holds no text. */
export function coveredColumn(index: ColumnIndex, { env }: StatementContext): CoveredColumn | undefined {
  const table = env.catalog.relation(index.table) as Table;
  const [column, key] = [index.column, index.keyColumn].map((number) =>
    table.columns.find((each) => each.number === number),
  );
  return column && key && holdsText(column) ? { table, column, key } : undefined;
}

/** A query of each row's key and text. The values of a 3D cell are its lines. */
export function textsOf({ table, column }: CoveredColumn, rows = physicalTable(table.record)): EngineSql {
  const cell = physicalColumn(column);
  return esql`SELECT ${ROW_KEY}, ${column.type.element ? `array_to_string(${cell}, chr(10))` : cell} FROM ${rows}`;
}

/** What this transaction has done to the column. `stale` tests a posting's `document`; `texts` are those to read. */
export async function uncommittedTexts(
  index: ColumnIndex,
  covered: CoveredColumn,
  { env, pod }: StatementContext,
): Promise<{ stale?: EngineSql; texts: EngineSql } | undefined> {
  const { transaction } = env;
  if (!transaction.changes.tables().some(({ id }) => id === index.table)) return undefined;
  // An index that this transaction made has seen some of its changes and not others.
  const changes = pod.catalog.get(index.id) && (await transaction.changes.changesTo(covered.table));
  if (!changes) return { stale: esql`true`, texts: textsOf(covered) };
  const { removed, added } = await changes.stages();
  const [before, after] = [removed, added].map(({ sql }) => textsOf(covered, sql));
  const fields = [{ name: 'document', type: T.int8 }];
  const gone =
    changes.removed > 0 && (await transaction.stage(esql`SELECT ${ROW_KEY} FROM (${before} EXCEPT ${after})`, fields));
  return {
    stale: gone && gone.rowCount > 0 ? esql`document IN (SELECT document FROM ${gone.sql})` : undefined,
    texts: esql`${after} EXCEPT ${before}`,
  };
}
