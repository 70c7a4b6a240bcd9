import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import type { ConnectorDidget, Didget } from '../../../didgets/records.js';
import { bindQueryAs } from '../../../planner/bind/index.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import type { Query } from '../../../planner/tree/query.js';
import { transformer } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { dropObjects } from '../../../commands/ddl/objects/drop.js';
import { placeRelation } from '../../../commands/ddl/objects/placement.js';
import { createTable, type NewColumn } from '../../../commands/ddl/tables/create-relation.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { constraintCompiler, stageQuery } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { shownName } from '../../../commands/foreign/own-sql.js';
import { withoutCopiedReferences } from '../refresh/lift-references.js';
import { originOf, type Origin } from '../refresh/pulled-table.js';
import { replaceRows } from '../refresh/replace-rows.js';
import type { CopiedTable } from './copy.js';
import { withEnumsChecked } from './extras.js';
import { childrenOf, copyQuery, reportFolding, type ViewedTable } from './fold.js';
import type { MadeTable } from './keys.js';
import { defineLiveView } from './foreign-tables.js';
import type { PlannedTable } from './plan.js';

interface Copy extends CopiedTable {
  readonly fields: readonly NewColumn[];
  readonly origin: Origin;
}

/** What has the table's name already. It throws unless that is a table, and may be replaced. */
export function replacedTable({ schema, name }: PlannedTable, replace: boolean, env: Environment): Didget | undefined {
  const home = env.catalog.find(env.database.id, schema, 'set');
  const old = home && env.catalog.find(home.id, name, 'table', 'view', 'sequence', 'index');
  if (!old || (replace && old.subtype === 'table')) return old;
  const ways = old.subtype === 'table' ? 'Refresh it, import with --replace, or' : 'Drop it, or';
  throw new PgError('duplicate_table', `relation "${shownName(schema, name)}" already exists`, {
    hint: `${ways} import into another schema.`,
  });
}

/** Makes the foreign tables and the copies, and fills the copies. The caller has begun to write. */
export async function publishTables(
  server: ConnectorDidget,
  copied: readonly CopiedTable[],
  replace: boolean,
  context: StatementContext,
  onTable: (table: CopiedTable) => void,
): Promise<MadeTable[]> {
  const { env } = context;
  const hasCitext = copied.some(({ columns }) =>
    columns.some(({ type }) => (type?.element ?? type)?.oid === T.citext.oid),
  );
  if (hasCitext) await context.query('CREATE EXTENSION IF NOT EXISTS citext');
  const viewed: ViewedTable[] = [];
  for (const given of copied) {
    const table = await withEnumsChecked(given, context);
    viewed.push({ ...table, view: await defineLiveView(table, server, replace, context) });
  }
  const copies: Copy[] = [];
  for (const table of viewed)
    if (!table.foldedBy) copies.push(await prepareCopy(table, childrenOf(table, viewed), context));

  const old = new Map(
    copies.flatMap((copy) => {
      const record = replacedTable(copy, replace, env);
      return record ? [[copy, currentTable(record.id, env)] as const] : [];
    }),
  );
  // Tables that would be made just as they are stay, with their grants and the views on them.
  if (![...old].every(([copy, table]) => isUnchanged(table, copy))) {
    await dropReplaced([...old.values()], context);
    old.clear();
  }
  const made: MadeTable[] = [];
  const warn = (message: string): void => env.notice({ severity: 'WARNING', message });
  await withoutCopiedReferences([...old.values()], context, warn, async () => {
    for (const copy of copies) {
      onTable(copy);
      const kept = old.get(copy);
      if (kept) await env.transaction.put({ ...kept.record, pulledFrom: copy.origin.pulledFrom });
      if (kept)
        await replaceRows(
          currentTable(kept.id, env),
          { rows: copy.rows, numbers: kept.record.pulledColumns! },
          context,
        );
      made.push({ ...copy, id: kept?.id ?? (await makeTable(copy, context)) });
    }
  });
  return made;
}

async function prepareCopy(
  table: ViewedTable,
  children: readonly ViewedTable[],
  context: StatementContext,
): Promise<Copy> {
  const { env } = context;
  const { sql, columns } = copyQuery(table, children);
  const query = bindQueryAs(parseOwn(sql), env, env.user.id);
  const fields = query.columns.map(({ name, type }, index) => ({ ...columns[index], name, type }));
  for (const child of children) await reportFolding(table, child, context);
  const rows =
    children.length > 0
      ? await stageQuery(overCopies(query, [table, ...children]), context, { stored: fields.map(({ type }) => type) })
      : typedRows(table);
  const warnings = [table, ...children].flatMap((each) => each.warnings);
  return { ...table, rows, warnings, fields, origin: originOf(query, env, true) };
}

/** An enum's values were staged as text, which is how a pod holds them. */
function typedRows({ rows, view }: ViewedTable): Stage {
  return { ...rows, columns: rows.columns.map(({ name }, index) => ({ name, type: view.columns[index].type })) };
}

function overCopies(query: Query, tables: readonly ViewedTable[]): Query {
  return transformer({
    source: (source) => {
      const table = source.kind === 'foreign' && tables.find(({ view }) => view.id === source.relation.id);
      return table
        ? { kind: 'stage', alias: source.alias, columns: source.columns, stage: typedRows(table) }
        : undefined;
    },
  }).query(query);
}

function isUnchanged({ record, columns }: Table, { origin, fields }: Copy): boolean {
  const shape = (list: readonly NewColumn[]): string =>
    JSON.stringify(list.map(({ name, type, notNull }) => [name, type.oid, type.typmod, !!notNull]));
  return record.pulledFrom?.sql === origin.pulledFrom!.sql && shape(columns) === shape(fields);
}

async function dropReplaced(tables: readonly Table[], context: StatementContext): Promise<void> {
  try {
    await dropObjects(
      tables.map(({ id }) => ({ id })),
      false,
      context,
    );
  } catch (error) {
    if (!(error instanceof PgError) || error.code !== '2BP01') throw error;
    throw new PgError({ code: error.code }, error.message, {
      ...error.fields,
      hint: 'Drop those first, or refresh the tables instead.',
    });
  }
}

async function makeTable(
  { schema, name, source, fields, origin, rows }: Copy,
  context: StatementContext,
): Promise<number> {
  const { env } = context;
  const place = (await placeRelation({ schemaname: schema, relname: name }, env))!;
  const table = await createTable({ ...place, ...origin, comment: source.comment }, fields, context);
  const values = new Map(table.columns.map(({ number }, index) => [number, rows.columns[index].name]));
  await env.transaction.write([{ table, op: 'insert', rows, values }], constraintCompiler(context));
  return table.id;
}
