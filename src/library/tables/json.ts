import { z } from 'zod';
import type { PlainRow } from '../../features/library/plain-values.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Context } from '../backend.js';
import type { Link } from '../link.js';
import { rowOf } from '../queries.js';
import { replaceRows } from './row-writes.js';
import { pageSql } from './selection.js';
import { Statement, type TableSql } from './table-sql.js';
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

/** What JSON has no form for becomes the text that its SQL type reads. */
function inJson(this: unknown, key: string, value: unknown): unknown {
  const original = (this as PlainRow)[key];
  if (original instanceof Uint8Array) return `\\x${Buffer.from(original).toString('hex')}`;
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

export function getJson(link: Link): Promise<string> {
  return link.perform('snapshot', async (context) => {
    const tables: [string, TableContent][] = [];
    for (const name of await context.ask('tableNames')) {
      const table = await new Statement(link, context).table(name);
      const { shape } = table;
      const columns = Object.fromEntries(shape.columns.map((column) => [column.name, column.typeName]));
      const outcome = await table.statement.run(`SELECT * FROM ${table.sql} ${pageSql(table, {})}`);
      const rows = outcome.cells().map((cells) => rowOf(outcome.columns, cells));
      tables.push([name, { columns, key: table.hasKey ? [...shape.key] : undefined, rows }]);
    }
    const set = (await context.ask('values')).filter(({ value }) => value !== undefined);
    const values = set.map(({ name, typeName, value }) => [name, { type: typeName, value }] as const);
    return JSON.stringify({ tables: Object.fromEntries(tables), values: Object.fromEntries(values) }, inJson);
  });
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

export async function setJson(link: Link, json: string): Promise<void> {
  const { tables = {}, values } = readContent(json);
  await link.perform('write', async (context) => {
    const statement = new Statement(link, context);
    const contents: [TableSql, PlainRow[]][] = [];
    for (const [name, content] of Object.entries(tables)) {
      if (!(await context.ask('table', name))) await createTable(name, content, context);
      contents.push([await statement.table(name), content.rows]);
    }
    await replaceRows(contents, statement);
    if (!values) return;
    for (const { name } of await context.ask('values'))
      if (!Object.hasOwn(values, name)) await context.query('SELECT didgets.delete_value($1)', [name]);
    for (const [name, { type, value }] of Object.entries(values)) await setValue(context, name, value, type);
  });
}

async function createTable(name: string, { columns, key = [] }: TableContent, context: Context): Promise<void> {
  if (!columns) return;
  const parts = parseQualifiedName(name).map(quoteIdentifier);
  const definitions: string[] = [];
  for (const [column, type] of Object.entries(columns))
    definitions.push(`${quoteIdentifier(column)} ${(await context.ask('type', type)).typeName}`);
  if (key.length > 0) definitions.push(`PRIMARY KEY (${key.map(quoteIdentifier).join(', ')})`);
  if (parts.length === 2) {
    const [[known]] = (await context.query('SELECT to_regnamespace($1)::text', [parts[0]])).cells();
    if (known === null) await context.query(`CREATE SCHEMA ${parts[0]}`);
  }
  await context.query(`CREATE TABLE ${parts.join('.')} (${definitions.join(', ')})`);
}
