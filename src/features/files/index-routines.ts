import type { Relation } from '../../didgets/catalog.js';
import { checkName } from '../../didgets/file-store/names.js';
import type { WordIndexDidget } from '../../didgets/file-store/records.js';
import { buildColumnIndex, holdsText } from '../../didgets/file-store/words/column-index.js';
import { findWordIndex, requireWordIndex, wordIndexRecords } from '../../didgets/file-store/words/word-index.js';
import { addMarker } from '../../didgets/markers.js';
import { hasRole, requireOwner } from '../../didgets/privileges.js';
import { bulkFunction, procedure } from '../../executor/define-routine.js';
import { namedTable } from '../../executor/named-table.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { bindQuery } from '../../planner/bind/index.js';
import { parse, parseOwn } from '../../planner/parse/parse.js';
import { storeQuery } from '../../planner/stored-sql.js';
import { PgError } from '../../types/pg-error.js';
import { checkCoverage } from './index-coverage.js';
import { catchUp } from './index-upkeep.js';
import { requireCreator, required, fileStoreWriter, WRITES } from './open-store.js';
import { withinSavedSql } from './saved-sql.js';
import { search } from './search.js';

type Text = string | null;
type Subject = WordIndexDidget extends infer Index
  ? Index extends unknown
    ? Omit<Index, 'id' | 'type' | 'name' | 'owner' | 'database'>
    : never
  : never;

function overFiles(context: StatementContext, sql: string): Promise<Subject> {
  requireCreator(context, 'word index');
  return withinSavedSql('the query of a word index', () => {
    if (parse(sql).length !== 1) throw new PgError('syntax_error', 'a word index needs exactly one query');
    const { query } = bindQuery(parseOwn(sql), context.env);
    checkCoverage(query);
    return { subtype: 'files', parent: context.env.database.id, query: storeQuery(query, context.env) };
  });
}

function columnOf(table: Relation, name: string): Relation['columns'][number] {
  const column = table.columns.find((each) => each.name === name);
  if (column) return column;
  throw new PgError('undefined_column', `column "${name}" of relation "${table.name}" does not exist`);
}

function overColumn(context: StatementContext, tableName: string, columnName: string, keyName: Text): Subject {
  const { catalog, user } = context.env;
  const table = namedTable(context, tableName);
  requireOwner(catalog, user.id, table.record);
  const column = columnOf(table, columnName);
  if (!holdsText(column)) throw new PgError('datatype_mismatch', `column "${columnName}" does not hold text`);
  const primary = table.constraints.flatMap((constraint) => (constraint.kind === 'primary' ? constraint.columns : []));
  const byName =
    keyName ?? (primary.length === 1 ? null : (table.columns.find(({ name }) => name === 'id')?.name ?? null));
  if (byName === null && primary.length !== 1) {
    throw new PgError('object_not_in_prerequisite_state', `table "${table.name}" has no primary key of one column`, {
      hint: 'Give key_column, the column by which a search names the rows that it finds.',
    });
  }
  const keyColumn = byName === null ? primary[0] : columnOf(table, byName).number;
  return { subtype: 'column', parent: table.id, table: table.id, column: column.number, keyColumn };
}

async function createIndex(
  context: StatementContext,
  name: Text,
  source: Text,
  column?: Text,
  key: Text = null,
): Promise<void> {
  const { env } = context;
  const { transaction, database, user } = env;
  const started = Date.now();
  if (findWordIndex(env.catalog, database.id, checkName('word index', name))) {
    throw new PgError('duplicate_object', `word index "${name!}" already exists`);
  }
  const subject =
    column === undefined
      ? await overFiles(context, required(source, 'query'))
      : overColumn(context, required(source, 'table_name'), required(column, 'column_name'), key);
  const store = await fileStoreWriter(context);
  const index: WordIndexDidget = {
    ...subject,
    id: transaction.newId(),
    type: 'words',
    name: name!,
    owner: user.id,
    database: database.id,
  };
  await transaction.put(...wordIndexRecords(() => transaction.newId(), index));
  const rows = await (index.subtype === 'files' ? catchUp(index, context) : buildColumnIndex(store, index, env.signal));
  await addMarker(transaction, {
    subtype: 'index',
    name: index.name,
    parent: index.id,
    owner: user.id,
    started,
    finished: Date.now(),
    rows,
  });
}

function ownIndex({ env }: StatementContext, name: string): WordIndexDidget {
  const index = requireWordIndex(env.catalog, env.database.id, name);
  if (hasRole(env.catalog, env.user.id, index.owner)) return index;
  throw new PgError('insufficient_privilege', `must be owner of word index ${name}`);
}

async function refreshIndex(context: StatementContext, name: Text): Promise<void> {
  const { catalog, database, user } = context.env;
  const own = catalog
    .all('words')
    .filter((index) => index.database === database.id && hasRole(catalog, user.id, index.owner));
  for (const index of name === null ? own : [ownIndex(context, name)])
    if (index.subtype === 'files') await catchUp(index, context);
}

export const indexRoutines: readonly Routine[] = [
  procedure('didgets.create_index(name text, query text)', WRITES, (context, name, query) =>
    createIndex(context, name, query),
  ),
  procedure(
    'didgets.create_index(name text, table_name text, column_name text, key_column text = null)',
    WRITES,
    createIndex,
  ),
  procedure('didgets.drop_index(name text)', WRITES, (context, name) =>
    context.env.transaction.remove(ownIndex(context, required(name, 'name')).id),
  ),
  procedure('didgets.refresh_index(name text = null)', WRITES, refreshIndex),
  bulkFunction(
    "didgets.search(index_name text, words text, mode text = 'all') -> setof (id int8, position int8, word text, word_number int8, key text)",
    { volatility: 'stable' },
    search,
  ),
];
