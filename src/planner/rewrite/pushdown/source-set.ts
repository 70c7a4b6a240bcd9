import { connectToSource } from '../../../connectors/connect.js';
import { connectorFlag } from '../../../connectors/connector-flag.js';
import type { SourceColumn, SourceConnection, SourceTarget } from '../../../connectors/connector.js';
import { unsealPassword } from '../../../connectors/password-seal.js';
import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import { sourceAddress } from '../../../connectors/source-address.js';
import type { Column, Relation } from '../../../didgets/catalog.js';
import { isSuperuser } from '../../../didgets/privileges.js';
import { PUBLIC_ROLE, type ConnectorDidget, type ConnectorViewDidget, type Options } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import type { PushdownContext } from './pushdown-context.js';

export type ForeignTable = Relation<ConnectorViewDidget>;

/** A foreign table, with what its source says of it now. */
export interface RemoteTable {
  readonly relation: ForeignTable;
  readonly connector: ConnectorDidget;
  readonly connection: SourceConnection;
  readonly target: SourceTarget;
  readonly described: readonly SourceColumn[];
}

export function sourceTarget(name: string, options: Options, connection: SourceConnection): SourceTarget {
  if (options.query !== undefined) return { query: options.query };
  return {
    schema: options.schema_name ?? options.dbname ?? connection.defaultSchema,
    name: options.table_name ?? name,
  };
}

/** Undefined when the source has no such column. MySQL ignores the case of column names. */
export function sourceColumn({ described, connection }: RemoteTable, column: Column): SourceColumn | undefined {
  const name = column.options?.column_name ?? column.name;
  const exact = described.find((one) => one.name === name);
  if (exact || connection.kind !== 'mysql') return exact;
  return described.find((one) => one.name.toLowerCase() === name.toLowerCase());
}

export function requireSourceColumn(table: RemoteTable, column: Column): SourceColumn {
  const found = sourceColumn(table, column);
  if (found) return found;
  const { relation, connector } = table;
  const message = `column "${column.name}" of foreign table "${relation.name}" does not exist on server "${connector.name}"`;
  throw new PgError('undefined_column', message, { hint: 'Drop the column, or set its column_name option.' });
}

/** The connections of one statement: one for each server and user mapping, so one snapshot of each source. */
export class SourceSet {
  private readonly connections = new Map<string, SourceConnection>();
  private readonly tables = new Map<string, RemoteTable>();

  private readonly warnings: string[] = [];

  private constructor(private readonly context: PushdownContext) {}

  static async during<Result>(
    context: PushdownContext,
    work: (sources: SourceSet) => Promise<Result>,
  ): Promise<Result> {
    const sources = new SourceSet(context);
    try {
      return await work(sources);
    } finally {
      await Promise.all([...sources.connections.values()].map((connection) => connection.close()));
    }
  }

  /** Tells the client, and keeps the message for a marker, since a scheduled pull has no client. */
  warn(message: string, column?: string): void {
    if (this.warnings.includes(message)) return;
    this.warnings.push(message);
    this.context.env.notice({ severity: 'WARNING', message, column });
  }

  takeWarnings(): string[] {
    return this.warnings.splice(0);
  }

  async connection(connector: ConnectorDidget, role: number): Promise<SourceConnection> {
    const { env, pod } = this.context;
    const { name, mappings } = connector;
    const mapping = mappings.find((one) => one.role === role) ?? mappings.find((one) => one.role === PUBLIC_ROLE);
    const roleName = env.catalog.require(role, 'role').name;
    if (!mapping) {
      throw new PgError('undefined_object', `user mapping not found for "${roleName}"`, {
        hint: `Use CREATE USER MAPPING to give a login for server "${name}".`,
      });
    }
    const key = `${mapping.id} ${isSuperuser(env.catalog, role)}`;
    let connection = this.connections.get(key);
    if (!connection) {
      const password = mapping.sealedPassword && unsealPassword(pod, mapping.sealedPassword, name);
      const passwordRequired =
        !isSuperuser(env.catalog, role) && connectorFlag(mapping.options, 'password_required') !== false;
      if (passwordRequired && !password) {
        throw new PgError({ code: '2F003' }, 'password is required', {
          detail: 'Non-superusers must provide a password in the user mapping.',
        });
      }
      const login = { user: mapping.options.user ?? mapping.options.username ?? roleName, password, passwordRequired };
      connection = await connectToSource(sourceAddress(connector.subtype, name, connector.options, login), env.signal);
      this.connections.set(key, connection);
    }
    return connection;
  }

  async table(relation: ForeignTable, role: number): Promise<RemoteTable> {
    const key = `${relation.id} ${role}`;
    const known = this.tables.get(key);
    if (known) return { ...known, relation };
    const { env } = this.context;
    const connector = env.catalog.require(relation.record.connector, 'connector');
    const connection = await this.connection(connector, role);
    const target = sourceTarget(relation.name, relation.record.options ?? {}, connection);
    const table = { relation, connector, connection, target, described: await connection.describe(target) };
    if (connection instanceof PostgresConnection && (await connection.hidesRows(target))) {
      this.warn(`row-level security on server "${connector.name}" may hide rows of "${relation.name}"`);
    }
    this.tables.set(key, table);
    return table;
  }
}
