import mysql from 'mysql2';
import type { ReferentialAction } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { Description, SourceColumn, SourceForeignKey, SourceKey, SourceTable } from '../connector.js';
import { declaredType, mysqlColumnType, quoteName, typeWord } from './mysql-types.js';

/** Cells by position: MySQL 8 and MariaDB differ in the case of information_schema's column names. */
type Ask = (sql: string) => Promise<{ rows: string[][]; fields: mysql.FieldPacket[] }>;

export interface MysqlServerFacts {
  readonly mariadb: boolean;
  /** Whether the session's time zone is other than UTC. */
  readonly zoned: boolean;
  readonly foldsNames: boolean;
}

/** How long an estimate of a table's rows is used. */
const ESTIMATE_MS = 5000;

const TABLES = `
  SELECT table_name, table_type, table_rows, table_comment, engine
  FROM information_schema.tables WHERE table_type <> 'SEQUENCE' AND table_schema = ?`;

const COLUMNS = `
  SELECT table_name, column_name, column_type, is_nullable, column_comment, collation_name
  FROM information_schema.columns WHERE table_schema = ?`;

const KEYS = `
  SELECT table_name, index_name, column_name FROM information_schema.statistics
  WHERE non_unique = 0 AND table_schema = ?`;

const INDEXED = `
  SELECT table_name, column_name FROM information_schema.statistics
  WHERE seq_in_index = 1 AND index_type IN ('BTREE', 'HASH') AND table_schema = ?`;

const FOREIGN_KEYS = `
  SELECT table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
  FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL AND table_schema = ?`;

const RULES = `
  SELECT table_name, constraint_name, update_rule, delete_rule
  FROM information_schema.referential_constraints WHERE constraint_schema = ?`;

/** Groups rows by their first cell, which it takes off. Done here, since the source would ignore the case of names. */
export function byFirst(rows: readonly string[][] = []): Map<string, string[][]> {
  const groups = new Map<string, string[][]>();
  for (const [name, ...rest] of rows) {
    if (!groups.get(name)?.push(rest)) groups.set(name, [rest]);
  }
  return groups;
}

/** Reads what a MySQL or MariaDB source says about itself. */
export class MysqlCatalog {
  private readonly inspected = new Map<string, { definition: string; until: number; description: Description }>();

  constructor(
    private readonly ask: Ask,
    private readonly facts: MysqlServerFacts,
  ) {}

  async tables(given: string, only?: string): Promise<SourceTable[]> {
    const [schema, table] = [this.stored(given), only && this.stored(only)];
    // The source may ignore case when it compares names here, even if its tables differ by it.
    const rows = (await this.rows(TABLES, schema, table)).filter(([name]) => name === (table ?? name));
    if (rows.length === 0) await this.requireSchema(schema);
    const { rows: engines } = await this.ask("SELECT engine FROM information_schema.engines WHERE transactions = 'NO'");
    const stored = rows.filter(([, type]) => !type.includes('VIEW')).map(([name]) => name);
    const columns = await this.columns(schema, table, new Set(stored));
    const keys = byFirst(await this.rows(KEYS, schema, table, "index_name <> 'PRIMARY', index_name, seq_in_index"));
    const foreignKeys = byFirst(await this.rows(FOREIGN_KEYS, schema, table, 'constraint_name, ordinal_position'));
    const rules = byFirst(await this.rows(RULES, schema, table));
    return rows
      .sort(([one], [other]) => (one < other ? -1 : 1))
      .map(([name, type, estimate, comment, engine]) => {
        const isView = type.includes('VIEW');
        return {
          schema,
          name,
          kind: isView ? 'view' : 'table',
          columns: columns.get(name) ?? [],
          keys: uniqueKeys(keys.get(name)),
          foreignKeys: references(foreignKeys.get(name), rules.get(name), (other) => this.stored(other)),
          estimatedRows: Number(estimate) || undefined,
          comment: isView ? undefined : comment || undefined,
          caution: engines.flat().includes(engine) ? 'is in a storage engine without snapshots' : undefined,
          unreadable: columns.has(name) ? undefined : 'is broken, or may not be read by this user',
        };
      });
  }

  /** information_schema is slow, so a description is kept for as long as the table's definition stays the same. */
  async inspect(givenSchema: string, givenName: string): Promise<Description> {
    const [schema, name] = [this.stored(givenSchema), this.stored(givenName)];
    const relation = `${quoteName(schema)}.${quoteName(name)}`;
    const definition = await this.definition(relation);
    const known = this.inspected.get(relation);
    if (known && known.definition === definition && Date.now() < known.until) return known.description;

    const [, type = 'VIEW', estimate] = (await this.rows(TABLES, schema, name)).find(([one]) => one === name) ?? [];
    const stored = !type.includes('VIEW');
    const listed = (await this.columns(schema, name, new Set(stored ? [name] : []))).get(name);
    // For a table that information_schema does not list, this gives the source's own error.
    if (!listed) return this.inspectResult(relation);
    const indexed = stored ? (byFirst(await this.rows(INDEXED, schema, name)).get(name) ?? []).flat() : [];
    const columns = listed.map((column) => ({ ...column, indexed: indexed.includes(column.name) }));
    const description = { columns, stored, estimatedRows: stored ? Number(estimate) : undefined };
    if (definition) this.inspected.set(relation, { definition, description, until: Date.now() + ESTIMATE_MS });
    return description;
  }

  async inspectResult(relation: string): Promise<Description> {
    const { fields } = await this.ask(`SELECT * FROM ${relation} AS t LIMIT 0`);
    return { columns: fields.map((field) => this.column(field.name, declaredType(field))), stored: false };
  }

  /** Undefined for a view, whose columns follow other tables, and for a login with grants on columns only. */
  private async definition(relation: string): Promise<string | undefined> {
    const { rows } = await this.ask(`SHOW CREATE TABLE ${relation}`).catch(unlessRefused);
    return rows[0]?.length === 2 ? rows[0][1].replace(/ AUTO_INCREMENT=\d+/, '') : undefined;
  }

  /** By table. */
  private async columns(
    schema: string,
    table: string | undefined,
    stored: ReadonlySet<string>,
  ): Promise<Map<string, SourceColumn[]>> {
    const columns = new Map<string, SourceColumn[]>();
    for (const [owner, rows] of byFirst(await this.rows(COLUMNS, schema, table, 'ordinal_position'))) {
      const long = rows.filter(([, type]) => type === 'longtext').map(([name]) => name);
      const json = stored.has(owner) ? await this.jsonColumns(schema, owner, long) : [];
      const described = rows.map(([name, type, nullable, comment, collation]) => ({
        ...this.column(name, json.includes(name) ? 'json' : type),
        notNull: nullable === 'NO',
        comment: comment || undefined,
        collation: collation || undefined,
      }));
      columns.set(owner, described);
    }
    return columns;
  }

  /** MariaDB's JSON is LONGTEXT with a check. Only some logins may see checks, but a result's description tells all. */
  private async jsonColumns(schema: string, table: string, candidates: readonly string[]): Promise<string[]> {
    if (!this.facts.mariadb || candidates.length === 0) return [];
    const sql = `SELECT ${candidates.map(quoteName).join(', ')} FROM ${quoteName(schema)}.${quoteName(table)} LIMIT 0`;
    const { fields } = await this.ask(sql).catch(unlessRefused);
    return fields.filter((field) => declaredType(field) === 'json').map(({ name }) => name);
  }

  private column(name: string, declared: string): SourceColumn {
    const zoned = this.facts.zoned && typeWord({ declared }) === 'timestamp';
    return { name, ...mysqlColumnType(declared, this.facts.mariadb), ...(zoned && { zoned }) };
  }

  /** A name as information_schema has it. */
  private stored(name: string): string {
    return this.facts.foldsNames ? name.toLowerCase() : name;
  }

  private async rows(sql: string, schema: string, table?: string, order?: string): Promise<string[][]> {
    const filtered =
      table === undefined ? mysql.format(sql, [schema]) : mysql.format(`${sql} AND table_name = ?`, [schema, table]);
    const { rows } = await this.ask(order ? `${filtered} ORDER BY ${order}` : filtered);
    return rows.map(([name, ...rest]) => [this.stored(name), ...rest]);
  }

  private async requireSchema(schema: string): Promise<void> {
    if ((await this.rows('SELECT schema_name FROM information_schema.schemata WHERE schema_name = ?', schema)).length)
      return;
    throw new PgError('fdw_schema_not_found', `schema "${schema}" is not present on the foreign server`);
  }
}

/** No rows in place of the source's refusal. A lost connection or a cancel is still an error. */
function unlessRefused(error: unknown): Awaited<ReturnType<Ask>> {
  if (error instanceof PgError && /^(42|HV)/.test(error.code)) return { rows: [], fields: [] };
  throw error;
}

/** A part of a functional index has no column. */
function uniqueKeys(rows?: string[][]): SourceKey[] {
  return [...byFirst(rows)]
    .map(([name, parts]) => ({ name, primary: name === 'PRIMARY', columns: parts.flat() }))
    .filter((key) => key.columns.every(Boolean));
}

function references(
  rows: string[][] = [],
  rules: string[][] = [],
  stored: (name: string) => string,
): SourceForeignKey[] {
  return [...byFirst(rows)].map(([name, parts]) => {
    // Only a user with more than SELECT may see the rules.
    const [, onUpdate = 'no action', onDelete = 'no action'] = rules.find(([rule]) => rule === name) ?? [];
    return {
      name,
      columns: parts.map(([column]) => column),
      references: { schema: stored(parts[0][1]), name: stored(parts[0][2]), columns: parts.map((part) => part[3]) },
      onUpdate: onUpdate.toLowerCase() as ReferentialAction,
      onDelete: onDelete.toLowerCase() as ReferentialAction,
    };
  });
}
