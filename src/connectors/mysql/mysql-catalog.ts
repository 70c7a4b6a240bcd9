import type { ReferentialAction } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { SourceColumn, SourceForeignKey, SourceKey, SourceTable } from '../connector.js';
import { mysqlColumnType } from './mysql-types.js';

/** Cells by position: MySQL 8 and MariaDB differ in the case of information_schema's column names. */
type Ask = (sql: string, values: string[]) => Promise<string[][]>;

const TABLES = `
  SELECT t.table_name, t.table_type, t.table_rows, t.table_comment, e.transactions
  FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
  WHERE t.table_schema = ? AND t.table_type <> 'SEQUENCE'`;

const COLUMNS = `
  SELECT table_name, column_name, column_type, is_nullable, column_comment
  FROM information_schema.columns WHERE table_schema = ?`;

// MariaDB's JSON is LONGTEXT with a check.
const JSON_CHECKS = `
  SELECT table_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema = ?`;

const KEYS = `
  SELECT table_name, index_name, column_name FROM information_schema.statistics
  WHERE table_schema = ? AND non_unique = 0 ORDER BY index_name <> 'PRIMARY', index_name, seq_in_index`;

const FOREIGN_KEYS = `
  SELECT table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
  FROM information_schema.key_column_usage
  WHERE table_schema = ? AND referenced_table_name IS NOT NULL ORDER BY constraint_name, ordinal_position`;

const RULES = `
  SELECT table_name, constraint_name, update_rule, delete_rule
  FROM information_schema.referential_constraints WHERE constraint_schema = ?`;

/** Groups rows by their first cell, which it takes off. Done here, since the source would ignore the case of names. */
function byFirst(rows: readonly string[][] = []): Map<string, string[][]> {
  const groups = new Map<string, string[][]>();
  for (const [name, ...rest] of rows) {
    if (!groups.get(name)?.push(rest)) groups.set(name, [rest]);
  }
  return groups;
}

/** Reads what a MySQL or MariaDB source says about itself. */
export class MysqlCatalog {
  constructor(
    private readonly ask: Ask,
    private readonly mariadb: boolean,
  ) {}

  async tables(schema: string): Promise<SourceTable[]> {
    const rows = await this.ask(TABLES, [schema]);
    if (rows.length === 0) await this.requireSchema(schema);
    const columns = await this.columns(schema);
    const keys = byFirst(await this.ask(KEYS, [schema]));
    const foreignKeys = byFirst(await this.ask(FOREIGN_KEYS, [schema]));
    const rules = byFirst(await this.ask(RULES, [schema]));
    return rows
      .sort(([one], [other]) => (one < other ? -1 : 1))
      .map(([name, type, estimate, comment, transactions]) => {
        const isView = type.includes('VIEW');
        return {
          schema,
          name,
          kind: isView ? 'view' : 'table',
          columns: columns.get(name) ?? [],
          keys: uniqueKeys(keys.get(name)),
          foreignKeys: references(foreignKeys.get(name), rules.get(name)),
          estimatedRows: Number(estimate) || undefined,
          comment: isView ? undefined : comment || undefined,
          caution: transactions === 'NO' ? 'is in a storage engine without snapshots' : undefined,
          unreadable: columns.has(name) ? undefined : 'is broken, or may not be read by this user',
        };
      });
  }

  /** By table. */
  async columns(schema: string, table?: string): Promise<Map<string, SourceColumn[]>> {
    const [filter, values] = table === undefined ? ['', [schema]] : [' AND table_name = ?', [schema, table]];
    const rows = byFirst(await this.ask(`${COLUMNS}${filter} ORDER BY ordinal_position`, values));
    const maybeJson = this.mariadb && [...rows.values()].flat().some(([, type]) => type === 'longtext');
    const checks = byFirst(maybeJson ? await this.ask(JSON_CHECKS + filter, values) : []);
    const column = (owner: string, [name, type, nullable, comment]: string[]): SourceColumn => {
      const check = `json_valid(\`${name.replaceAll('`', '``')}\`)`;
      const isJson = type === 'longtext' && checks.get(owner)?.some(([clause]) => clause === check);
      const described = mysqlColumnType(isJson ? 'json' : type, this.mariadb);
      return { name, ...described, notNull: nullable === 'NO', comment: comment || undefined };
    };
    return new Map([...rows].map(([owner, cells]) => [owner, cells.map((row) => column(owner, row))]));
  }

  private async requireSchema(schema: string): Promise<void> {
    if ((await this.ask('SELECT 1 FROM information_schema.schemata WHERE schema_name = ?', [schema])).length) return;
    throw new PgError('fdw_schema_not_found', `schema "${schema}" is not present on the foreign server`);
  }
}

/** A part of a functional index has no column. */
function uniqueKeys(rows?: string[][]): SourceKey[] {
  return [...byFirst(rows)]
    .map(([name, parts]) => ({ name, primary: name === 'PRIMARY', columns: parts.flat() }))
    .filter((key) => key.columns.every(Boolean));
}

function references(rows?: string[][], rules: string[][] = []): SourceForeignKey[] {
  return [...byFirst(rows)].map(([name, parts]) => {
    // Only a user with more than SELECT may see the rules.
    const [, onUpdate = 'no action', onDelete = 'no action'] = rules.find(([rule]) => rule === name) ?? [];
    return {
      name,
      columns: parts.map(([column]) => column),
      references: { schema: parts[0][1], name: parts[0][2], columns: parts.map((part) => part[3]) },
      onUpdate: onUpdate.toLowerCase() as ReferentialAction,
      onDelete: onDelete.toLowerCase() as ReferentialAction,
    };
  });
}
