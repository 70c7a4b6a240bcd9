import { z } from 'zod';
import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import type { Table } from '../../didgets/catalog.js';
import { readableValues, typedValue } from '../../didgets/keyed-values.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import { typeByName } from '../../functions/system/type-names.js';
import { isInDatabase } from '../../features/live/watchers/watch-scope.js';
import type { StatementContext } from '../../executor/statement.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { plainValue, type PlainRow } from '../plain-values.js';
import { pageSql } from './row-ids.js';
import { replaceRows } from './row-writes.js';
import { findRelation, shortName, Statement, TableSql } from './table-sql.js';
import { setValue } from './values.js';

/** The rows of a database's tables and its keyed values, as one JSON document. */

const CONTENT = z.strictObject({
  tables: z
    .record(
      z.string(),
      z.strictObject({
        columns: z.record(z.string(), z.string()).optional(),
        key: z.array(z.string()).optional(),
        rows: z.array(z.custom<PlainRow>()),
      }),
    )
    .optional(),
  values: z.record(z.string(), z.strictObject({ type: z.string().optional(), value: z.unknown() })).optional(),
});

type TableContent = NonNullable<z.infer<typeof CONTENT>['tables']>[string];

/** The plain tables that the role may read. */
export function readableTables({ catalog, database, user }: Environment): Table[] {
  return catalog
    .all('table')
    .filter((record) => record.subtype === 'table' && hasPrivilege(catalog, user.id, record, 'SELECT'))
    .map(({ id }) => catalog.relation(id) as Table)
    .filter((table) => isInDatabase(table, database.id) && hasPrivilege(catalog, user.id, table.schema, 'USAGE'));
}

/** What JSON has no form for becomes the text that its SQL type reads. */
function inJson(this: unknown, key: string, value: unknown): unknown {
  const original = (this as PlainRow)[key];
  if (original instanceof Uint8Array) return `\\x${Buffer.from(original).toString('hex')}`;
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

export async function getJson(context: StatementContext): Promise<string> {
  const { env } = context;
  if (env.transaction.isolation === 'read committed') await env.transaction.pinSnapshot();
  const namer = new ObjectNamer(env);
  const tables: [string, TableContent][] = [];
  for (const relation of readableTables(env)) {
    const table = new TableSql(relation, new Statement(context));
    const columns = Object.fromEntries(relation.columns.map(({ name, type }) => [name, namer.type(type)]));
    const key = table.hasKey ? table.key.map(({ name }) => name) : undefined;
    tables.push([
      shortName(relation),
      { columns, key, rows: await table.statement.rows(`SELECT * FROM ${table.sql} ${pageSql(table, {})}`) },
    ]);
  }
  const values = readableValues(env.catalog, env.database.id, env.user.id).flatMap((record) => {
    const { type, value } = typedValue(record, record.value);
    return value === null ? [] : [[record.name, { type: namer.type(type), value: plainValue(type, value) }] as const];
  });
  return JSON.stringify({ tables: Object.fromEntries(tables), values: Object.fromEntries(values) }, inJson);
}

function readContent(json: string): z.infer<typeof CONTENT> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    throw new PgError('invalid_text_representation', 'invalid input syntax for type json', {
      detail: (error as Error).message,
    });
  }
  // The copy that parsing makes would lack a column named __proto__.
  const { error } = CONTENT.safeParse(parsed);
  if (!error) return parsed as z.infer<typeof CONTENT>;
  throw new PgError('invalid_parameter_value', 'the JSON does not have the form that getJson gives', {
    detail: z.prettifyError(error),
  });
}

export async function setJson(json: string, context: StatementContext): Promise<void> {
  const { env } = context;
  const { tables = {}, values } = readContent(json);
  await context.beginWrite('a write');
  for (const [name, content] of Object.entries(tables))
    if (!findRelation(name, env)) await createTable(name, content, context);
  const statement = new Statement(context);
  await replaceRows(
    Object.entries(tables).map(([name, { rows }]) => [TableSql.named(name, statement), rows]),
    statement,
  );
  if (!values) return;
  for (const { name } of readableValues(env.catalog, env.database.id, env.user.id)) {
    if (!Object.hasOwn(values, name)) await context.query('SELECT didgets.delete_value($1)', [name]);
  }
  for (const [name, { type, value }] of Object.entries(values))
    await setValue(context, name, value, type === undefined ? undefined : typeByName(env, type));
}

async function createTable(
  name: string,
  { columns, key = [] }: TableContent,
  context: StatementContext,
): Promise<void> {
  if (!columns) return;
  const { env } = context;
  const parts = parseQualifiedName(name).map(quoteIdentifier);
  const definitions = Object.entries(columns).map(
    ([column, type]) => `${quoteIdentifier(column)} ${new ObjectNamer(env).type(typeByName(env, type))}`,
  );
  if (key.length > 0) definitions.push(`PRIMARY KEY (${key.map(quoteIdentifier).join(', ')})`);
  if (parts.length === 2 && !env.catalog.find(env.database.id, parseQualifiedName(name)[0], 'set'))
    await context.query(`CREATE SCHEMA ${parts[0]}`);
  await context.query(`CREATE TABLE ${parts.join('.')} (${definitions.join(', ')})`);
}
