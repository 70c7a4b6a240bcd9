/** Which table of a source a copy holds, and how their columns line up. It is read from the query that filled the copy. */
import type { Node, RangeVar, SelectStmt } from '@pgsql/types';
import type { SourceColumn, SourceTable } from '../../../connectors/connector.js';
import { tableId, type TableName } from '../../../connectors/replication/log-source.js';
import type { Catalog, Column, Relation, Table } from '../../../didgets/catalog.js';
import type { ConnectorDidget, ConnectorViewDidget } from '../../../didgets/records.js';
import { names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import type { PgType } from '../../../types/pg-type.js';
import { pulledQuery } from '../refresh/pulled-table.js';

export type ForeignTable = Relation<ConnectorViewDidget>;

export interface CopyColumn {
  readonly sourceName: string;
  readonly foreign: Column;
  readonly local: Column;
}

/** A child table that is held as arrays of its parent. The child's columns go by their names in its foreign table. */
export interface Fold {
  readonly view: ForeignTable;
  readonly on: readonly { readonly parent: number; readonly child: string }[];
  readonly arrays: readonly { readonly parent: number; readonly child: string }[];
  readonly order: readonly { readonly child: string; readonly asText: boolean }[];
}

export interface Copy {
  /** Of the source's table. */
  readonly id: string;
  readonly source: TableName;
  readonly server: ConnectorDidget;
  readonly table: Table;
  readonly view: ForeignTable;
  /** What its query calls the foreign table. */
  readonly alias: string;
  readonly columns: readonly CopyColumn[];
  readonly folds: readonly Fold[];
}

/** With any of these, a foreign table is not simply the source's table. */
const PARTIAL_OPTIONS = ['query', 'row_filter', 'match_keys'];

/** Copies are looked at again after every change to any record. */
const parsed = new WeakMap<object, SelectStmt>();

/** Undefined unless the table is a copy of all rows of one table of a source. */
export function copyOf(table: Table, catalog: Catalog): Copy | undefined {
  const { pulledFrom, pulledColumns = [], followsSource } = table.record;
  if (!pulledFrom || followsSource === undefined) return undefined;
  if (!parsed.has(pulledFrom)) parsed.set(pulledFrom, pulledQuery(table));
  const query = parsed.get(pulledFrom)!;
  const [first, ...joins] = leaves(query.fromClause![0]);
  const range = nodeAs(first.item, 'RangeVar');
  const view = range && foreignTable(range, table, catalog);
  if (!view || query.whereClause || PARTIAL_OPTIONS.some((option) => view.record.options?.[option] !== undefined))
    return undefined;

  const alias = range.alias?.aliasname ?? range.relname!;
  const outputs = nodesAs(query.targetList, 'ResTarget').flatMap(({ val }, at) => {
    const local = table.columns.find(({ number }) => number === pulledColumns[at]);
    return local ? { local, path: pathOf(val) } : [];
  });
  const columns = outputs.flatMap(({ local, path }) => {
    const foreign = (path.at(-2) ?? alias) === alias && view.columns.find(({ name }) => name === path.at(-1));
    return foreign ? { sourceName: foreign.options?.column_name ?? foreign.name, foreign, local } : [];
  });
  const folds = joins.map((join) => foldOf(join, outputs, columns, table, catalog));
  if (!folds.every((fold) => fold !== undefined)) return undefined;

  const server = catalog.require(view.record.connector, 'connector');
  const options = view.record.options ?? {};
  const usualSchema = server.subtype === 'mysql' ? server.options.dbname : 'public';
  const source = {
    schema: options.schema_name ?? options.dbname ?? usualSchema,
    name: options.table_name ?? view.name,
  };
  return { id: tableId(source), source, server, table, view, alias, columns, folds };
}

const kept = new WeakMap<Catalog, { tables: readonly Table[]; copies?: readonly Copy[] }>();

/** Every table that is marked as following, whatever has since become of its foreign table. */
export function followingTables(catalog: Catalog): readonly Table[] {
  if (!kept.has(catalog)) {
    const records = catalog.all('table').filter(({ following }) => following);
    kept.set(catalog, { tables: records.map(({ id }) => catalog.relation(id) as Table) });
  }
  return kept.get(catalog)!.tables;
}

export function followedCopies(catalog: Catalog, server: number): Copy[] {
  const tables = followingTables(catalog);
  const copies = (kept.get(catalog)!.copies ??= tables.flatMap((table) => copyOf(table, catalog) ?? []));
  return copies.filter((copy) => copy.server.id === server);
}

/** Whether the log is what keeps it current now. */
export function isStreamed({ table }: Copy): boolean {
  const { shape, scheduled, gone } = table.record.following!;
  return shape !== undefined && scheduled === undefined && !gone;
}

/** MySQL ignores the case of a column's name. */
export function sourceColumnOf(
  copy: Copy,
  source: Pick<SourceTable, 'columns'>,
  name: string,
): SourceColumn | undefined {
  const exact = source.columns.find((column) => column.name === name);
  if (exact || copy.server.subtype !== 'mysql') return exact;
  return source.columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
}

export function columnNamed({ columns, server }: Copy, name: string): CopyColumn | undefined {
  const spelt = (text: string): string => (server.subtype === 'mysql' ? text.toLowerCase() : text);
  return columns.find(({ sourceName }) => spelt(sourceName) === spelt(name));
}

/** A column's type, without the form in which its table happens to store it. */
export function valueType({ type }: Column): PgType {
  return type.form ? { ...type, form: undefined } : type;
}

interface Leaf {
  readonly item: Node;
  readonly condition?: Node;
}

function leaves(item: Node): Leaf[] {
  const join = nodeAs(item, 'JoinExpr');
  return join ? [...leaves(join.larg!), { item: join.rarg!, condition: join.quals }] : [{ item }];
}

function foreignTable({ schemaname, relname }: RangeVar, table: Table, catalog: Catalog): ForeignTable | undefined {
  const schema = catalog.find(table.schema.parent, schemaname ?? '', 'set');
  const view = schema && catalog.find(schema.id, relname!, 'view');
  return view?.subtype === 'connector' ? (catalog.relation(view.id) as ForeignTable) : undefined;
}

/** The name of the column that an expression reads, under any casts and COALESCE. */
export function pathOf(node: Node | undefined): string[] {
  const inner = nodeAs(node, 'TypeCast')?.arg ?? nodeAs(node, 'CoalesceExpr')?.args?.[0];
  return inner ? pathOf(inner) : names(nodeAs(node, 'ColumnRef')?.fields);
}

/** An import joins `(SELECT c.key AS k0, array_agg(c.value ORDER BY ...) AS v0 FROM child c GROUP BY c.key)`. */
function foldOf(
  { item, condition }: Leaf,
  outputs: readonly { local: Column; path: string[] }[],
  columns: readonly CopyColumn[],
  table: Table,
  catalog: Catalog,
): Fold | undefined {
  const subquery = nodeAs(item, 'RangeSubselect');
  const grouped: SelectStmt | undefined = nodeAs(subquery?.subquery, 'SelectStmt');
  const range = nodeAs(grouped?.fromClause?.[0], 'RangeVar');
  const view = range && foreignTable(range, table, catalog);
  if (!view) return undefined;
  const alias = subquery!.alias!.aliasname;
  const targetNamed = (name: string | undefined): Node | undefined =>
    nodesAs(grouped!.targetList, 'ResTarget').find((target) => target.name === name)?.val;

  const on = nodesAs(nodeAs(condition, 'BoolExpr')?.args ?? [condition!], 'A_Expr').map(({ lexpr, rexpr }) => ({
    parent: columns.find(({ foreign }) => foreign.name === pathOf(rexpr).at(-1))?.local.number ?? 0,
    child: pathOf(targetNamed(pathOf(lexpr).at(-1))).at(-1)!,
  }));
  if (on.some(({ parent }) => parent === 0)) return undefined;
  const calls = outputs
    .filter(({ path }) => path[0] === alias)
    .map(({ local, path }) => ({ parent: local.number, call: nodeAs(targetNamed(path[1]), 'FuncCall')! }));
  const arrays = calls.map(({ parent, call }) => ({ parent, child: pathOf(call.args![0]).at(-1)! }));
  const order = nodesAs(calls.at(0)?.call.agg_order, 'SortBy').map(({ node }) => ({
    child: pathOf(node).at(-1)!,
    asText: nodeAs(node, 'TypeCast') !== undefined,
  }));
  return { view, on, arrays, order };
}
