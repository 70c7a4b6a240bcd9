import type { Environment } from '../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import type { Column, Relation } from '../../didgets/catalog.js';
import { requireColumn } from '../../commands/ddl/tables/edit.js';
import { primaryKeyOf } from '../../features/live/watchers/watch-scope.js';
import type { Parameter } from '../../executor/parameters.js';
import type { QueryResult, StatementContext } from '../../executor/statement.js';
import { qualified } from '../../executor/named-table.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, FIRST_USER_OID, type PgType } from '../../types/pg-type.js';
import { plainCells, plainRow, textOf, type PlainRow } from '../plain-values.js';

export const nameList = (columns: readonly Pick<Column, 'name'>[], prefix = ''): string =>
  columns.map(({ name }) => prefix + quoteIdentifier(name)).join(', ');

/** As the library names a table to its user: without the schema when that is `public`. */
export function shortName({ schema, name }: Relation): string {
  return `${schema.name === 'public' ? '' : `${quoteIdentifier(schema.name)}.`}${quoteIdentifier(name)}`;
}

export function findRelation(name: string, env: Environment): Relation | undefined {
  const found = new NameResolver(env).findRelation(qualifiedName(parseQualifiedName(name)));
  if (!found || found.kind === 'relation') return found?.relation;
  throw new PgError('wrong_object_type', `"${name}" is not a table or view`);
}

/** A type with no length or precision, since a cast to those would cut a value where an assignment refuses it. */
export function unlimitedTypeSql(type: PgType, env: Environment): string {
  const base = baseType(type);
  return base.oid < FIRST_USER_OID ? `pg_catalog."${base.name}"` : new ObjectNamer(env).type(base);
}

/** The SQL and parameters of one statement, as they are put together. */
export class Statement {
  readonly parameters: Parameter[] = [];

  constructor(readonly context: StatementContext) {}

  /** The placeholder for a value, which is read as the type of the place where it stands. */
  value(value: unknown): string {
    return `$${this.parameters.push((type) => textOf(value, type))}`;
  }

  /** Runs with the values given since the last run. */
  run(sql: string): Promise<QueryResult> {
    return this.context.result(sql, this.parameters.splice(0));
  }

  async cells(sql: string): Promise<unknown[][]> {
    const { columns, rows } = await this.run(sql);
    return rows.map((row) => plainCells(columns, row));
  }

  async rows(sql: string): Promise<PlainRow[]> {
    const { columns, rows, format } = await this.run(sql);
    return rows.map((row) => plainRow(columns, row, format));
  }
}

/** One table, as a statement finds it. */
export class TableSql {
  readonly sql: string;

  constructor(
    readonly relation: Relation,
    readonly statement: Statement,
  ) {
    this.sql = qualified(relation);
  }

  static named(name: string, statement: Statement): TableSql {
    const relation = findRelation(name, statement.context.env);
    if (!relation) throw new PgError('undefined_table', `relation "${name}" does not exist`);
    return new TableSql(relation, statement);
  }

  get hasKey(): boolean {
    return primaryKeyOf(this.relation).length > 0;
  }

  get key(): Column[] {
    if (this.hasKey) return primaryKeyOf(this.relation);
    throw new PgError(
      'object_not_in_prerequisite_state',
      `"${this.relation.name}" has no primary key to name a row by`,
    );
  }

  column(name: string): Column {
    return requireColumn(this.relation, name);
  }

  /** An id as the cells of the key. */
  keyCells(id: unknown): PlainRow {
    const { key } = this;
    const parts = key.length === 1 ? [id] : id;
    if (!Array.isArray(parts) || parts.length !== key.length || parts.some((part) => (part ?? null) === null)) {
      const wanted = key.length === 1 ? 'a value of' : 'an array of';
      throw new PgError(
        'invalid_parameter_value',
        `the id of a row of "${this.relation.name}" is ${wanted} (${nameList(key)})`,
      );
    }
    return Object.fromEntries(key.map(({ name }, at) => [name, parts[at]]));
  }

  idOf(row: PlainRow): unknown {
    return idFrom(this.key.map(({ name }) => row[name]));
  }

  /** The condition that picks one row. */
  is(id: unknown, prefix = ''): string {
    const tests = Object.entries(this.keyCells(id)).map(([name, value]) => {
      const type = unlimitedTypeSql(this.column(name).type, this.statement.context.env);
      return `${prefix}${quoteIdentifier(name)} = ${this.statement.value(value)}::${type}`;
    });
    return tests.join(' AND ');
  }
}

export const idFrom = (parts: readonly unknown[]): unknown => (parts.length === 1 ? parts[0] : parts);
