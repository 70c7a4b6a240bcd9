import type { Node, RangeVar, SelectStmt } from '@pgsql/types';
import { NameResolver, relationName } from '../../../catalog/name-resolver.js';
import { holdsExactly } from '../../../connectors/cell-reader.js';
import type { SourceEnum } from '../../../connectors/connector.js';
import { foldName, freeName } from '../../../types/local-names.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { hasPrivilege, hasRole } from '../../../didgets/privileges.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { formatType } from '../../../types/typmod.js';
import { SYSTEM_COLUMNS } from '../../../commands/ddl/tables/columns.js';
import { columnDefinition, sourceTypeName } from '../../../commands/foreign/define-foreign-table.js';
import type { Draft } from '../../../commands/foreign/draft.js';
import { qualified } from '../../../commands/foreign/own-sql.js';
import {
  sourceColumn,
  type ForeignTable,
  type RemoteTable,
  type SourceSet,
} from '../../../planner/rewrite/pushdown/source-set.js';
import type { CopySource } from './lost-rules.js';
import { pulledQuery } from './pulled-table.js';

/** A copy's query, brought up to date with its source. */
export interface Followed {
  readonly query: SelectStmt;
  /** For each output, the table's column. */
  readonly numbers: readonly number[];
  /** The columns that the table is to gain. They are the last outputs. */
  readonly added: readonly Column[];
  /** Present for a copy of a whole foreign table. */
  readonly source?: CopySource;
}

/** Leaves out the columns that the table has dropped, adds those that the source has gained, and reports changes. */
export async function matchSource(table: Table, sources: SourceSet, draft: Draft): Promise<Followed> {
  const { owner, pulledColumns, followsSource, definition } = table.record;
  const query = pulledQuery(table);
  const range = firstRelation(query.fromClause![0]);
  const alias = range.alias?.aliasname ?? range.relname!;
  const found = new NameResolver(draft.env, false).requireRelation(relationName(range));
  if (found.kind !== 'relation' || found.relation.record.subtype !== 'connector') {
    throw new PgError('wrong_object_type', `"${range.relname}" is not a foreign table`);
  }
  const remote = await sources.table(found.relation as ForeignTable, owner);

  const isKept = (_: unknown, index: number): boolean =>
    table.columns.some(({ number }) => number === pulledColumns![index]);
  const [targets, numbers] = [query.targetList!.filter(isKept), pulledColumns!.filter(isKept)];
  const viewColumns = new Map<number, Column>();
  nodesAs(targets, 'ResTarget').forEach(({ val }, index) => {
    const path = names(nodeAs(val, 'ColumnRef')?.fields);
    const local = table.columns.find(({ number }) => number === numbers[index])!;
    if (path.length === 1 || path[0] === alias)
      viewColumns.set(local.number, checkColumn(table, local, path.at(-1)!, remote, sources));
  });
  if (hasRole(draft.catalog, owner, remote.relation.record.owner)) draftSourceChanges(remote, table, sources, draft);

  const view = draft.catalog.relation(remote.relation.id)!;
  const { lastColumn } = draft.catalog.require(definition, 'schema');
  const added: Column[] = [];
  for (const column of view.columns) {
    const mayRead = hasPrivilege(draft.catalog, owner, view.record, 'SELECT', column.number);
    if (column.number <= followsSource! || !mayRead || !sourceColumn(remote, column)) continue;
    const name = unusedName(column.name, [...table.columns, ...added]);
    added.push({ name, type: column.type, comment: column.comment, number: lastColumn + added.length + 1 });
    targets.push({ ResTarget: { val: parseExpression(qualified(alias, column.name)) } });
    draft.env.notice({ severity: 'NOTICE', message: `column "${name}" is added to "${table.name}"`, column: name });
  }
  return {
    query: { ...query, targetList: targets },
    numbers: [...numbers, ...added.map(({ number }) => number)],
    added,
    source: { remote, viewColumns },
  };
}

function firstRelation(item: Node): RangeVar {
  return nodeAs(item, 'RangeVar') ?? firstRelation(nodeAs(item, 'JoinExpr')!.larg!);
}

function unusedName(name: string, columns: readonly { readonly name: string }[]): string {
  return freeName(name, (one) => SYSTEM_COLUMNS.has(one) || columns.some((column) => column.name === one));
}

/** Gives the foreign table's column, and warns if its type has changed on the source. */
function checkColumn(table: Table, local: Column, name: string, remote: RemoteTable, sources: SourceSet): Column {
  const column = remote.relation.columns.find((each) => each.name === name);
  const source = column && sourceColumn(remote, column);
  if (!source) {
    throw new PgError('undefined_column', `column "${local.name}" of "${table.name}" is gone from its source`, {
      column: local.name,
      hint: `To go on without it: ALTER TABLE ${qualified(table.schema.name, table.name)} DROP COLUMN ${quoteIdentifier(local.name)}.`,
    });
  }
  const before = new Map(remote.relation.record.sourceColumns).get(source.name) ?? formatType(column.type);
  if (before === sourceTypeName(source) || (source.enum && !remote.relation.record.sourceColumns)) return column;
  if (!remote.relation.record.sourceColumns && holdsExactly(source, column.type)) return column;
  const change = `is ${sourceTypeName(source)} on the source, and stays ${formatType(local.type)} here`;
  sources.warn(`column "${local.name}" of "${table.name}" ${change}`, local.name);
  return column;
}

/** Gives a foreign table whose columns were inferred the columns and enum labels that its source has gained. */
function draftSourceChanges(remote: RemoteTable, table: Table, sources: SourceSet, draft: Draft): void {
  const { record } = remote.relation;
  if (!record.sourceColumns) return;
  const seen = new Map(record.sourceColumns);
  const definition = draft.catalog.require(record.definition, 'schema');
  const columns = [...definition.columns];
  let { lastColumn } = definition;
  for (const source of remote.described) {
    const column = remote.relation.columns.find((each) => sourceColumn(remote, each) === source);
    if (column && source.enum) draftLabels(column, source.enum, table.record.owner, draft);
    if (!column && !seen.has(source.name)) {
      const name = unusedName(foldName(source.name), columns);
      columns.push(columnDefinition(draft, table.schema, { name, source }, ++lastColumn));
      if (source.substitute)
        sources.warn(`column "${name}" of "${table.name}": type ${source.declared} is read as text`, name);
    }
    // A type that no longer fits is reported at every refresh, until the column is changed.
    if (!column || !seen.has(source.name) || holdsExactly(source, column.type) || column.type.kind === 'text') {
      seen.set(source.name, sourceTypeName(source));
    }
  }
  if (JSON.stringify([...seen]) === JSON.stringify(record.sourceColumns)) return;
  draft.put({ ...record, sourceColumns: [...seen] }, { ...definition, columns, lastColumn });
}

export function draftLabels({ type }: Column, { labels }: SourceEnum, role: number, draft: Draft): void {
  const record = draft.catalog.get((type.element ?? type).oid);
  if (record?.type !== 'type' || record.subtype !== 'enum' || !hasRole(draft.catalog, role, record.owner)) return;
  const ids = new Map(record.labels.map(({ label, id }) => [label, id]));
  const onlyGained = JSON.stringify(labels.filter((label) => ids.has(label))) === JSON.stringify([...ids.keys()]);
  if (!onlyGained || labels.length === ids.size) return;
  draft.put({
    ...record,
    labels: labels.map((label, index) => ({ id: ids.get(label) ?? draft.newId(), label, order: index + 1 })),
  });
}
