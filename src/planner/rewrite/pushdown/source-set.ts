import { connectorFlag } from '../../../connectors/connector-flag.js';
import type { Description, SourceColumn, SourceConnection, SourceTarget } from '../../../connectors/connector.js';
import { Leases } from '../../../connectors/leases.js';
import { shapedRelation, withMysqlEnums } from '../../../connectors/shaped-relation.js';
import { memberLogin } from '../../../connectors/domain-members.js';
import { unsealPassword } from '../../../connectors/password-seal.js';
import { sourceAddress, type SourceAddress } from '../../../connectors/source-address.js';
import type { Catalog, Column, Relation } from '../../../didgets/catalog.js';
import type { Pod } from '../../../didgets/pod.js';
import { isSuperuser } from '../../../didgets/privileges.js';
import { PUBLIC_ROLE, type ConnectorDidget, type ConnectorViewDidget, type Options } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import type { PushdownContext } from './pushdown-context.js';
import type { Shipper } from './shipper.js';

export type ForeignTable = Relation<ConnectorViewDidget>;

/** A foreign table, with what its source says of it now. */
export interface RemoteTable extends Omit<Description, 'columns'> {
  readonly relation: ForeignTable;
  readonly connector: ConnectorDidget;
  readonly connection: SourceConnection;
  readonly target: SourceTarget;
  /** Its rows as a FROM item that needs an alias. */
  readonly from: string;
  readonly described: readonly SourceColumn[];
  /** Set when queries over it are not written as those over its kind of server usually are. */
  readonly shipper?: () => Shipper;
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

/** Where a server is, and the login that its user mappings give a role. */
export function addressOf(connector: ConnectorDidget, role: number, catalog: Catalog, pod: Pod): SourceAddress {
  const { name, mappings, options } = connector;
  if (options.pod !== undefined) return sourceAddress(connector.subtype, name, options, memberLogin(pod, options.pod));
  const mapping = mappings.find((one) => one.role === role) ?? mappings.find((one) => one.role === PUBLIC_ROLE);
  const roleName = catalog.require(role, 'role').name;
  if (!mapping) {
    throw new PgError('undefined_object', `user mapping not found for "${roleName}"`, {
      hint: `Use CREATE USER MAPPING to give a login for server "${name}".`,
    });
  }
  const password = mapping.sealedPassword && unsealPassword(pod, mapping.sealedPassword, name);
  const passwordRequired = !isSuperuser(catalog, role) && connectorFlag(mapping.options, 'password_required') !== false;
  if (passwordRequired && !password) {
    throw new PgError({ code: '2F003' }, 'password is required', {
      detail: 'Non-superusers must provide a password in the user mapping.',
    });
  }
  const login = { user: mapping.options.user ?? mapping.options.username ?? roleName, password, passwordRequired };
  return sourceAddress(connector.subtype, name, connector.options, login);
}

/** The foreign tables that one statement reads, over leases that give it one snapshot of each source. */
export class SourceSet {
  private readonly tables = new Map<string, RemoteTable>();
  private readonly warnings: string[] = [];

  constructor(
    private readonly context: PushdownContext,
    readonly leases: Leases,
  ) {}

  /** Runs `work` on connections of its own, which have none of the sources' time limits. */
  static async during<Result>(
    context: PushdownContext & { readonly inTransactionBlock: boolean },
    work: (sources: SourceSet) => Promise<Result>,
  ): Promise<Result> {
    // Inside a transaction, the connection that it waits for may be the transaction's own.
    const leases = new Leases(context.pod, 'copy', !context.inTransactionBlock);
    try {
      return await work(new SourceSet(context, leases));
    } finally {
      await leases.release();
    }
  }

  /** Tells the client, and keeps the message for a marker, since a scheduled refresh has no client. */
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
    return this.leases.connection(addressOf(connector, role, env.catalog, pod), env.signal);
  }

  async table(relation: ForeignTable, role: number): Promise<RemoteTable> {
    const key = `${relation.id} ${role}`;
    const known = this.tables.get(key);
    if (known) return { ...known, relation };
    const { options = {} } = relation.record;
    const connector = this.context.env.catalog.require(relation.record.connector, 'connector');
    const connection = await this.connection(connector, role);
    const target = sourceTarget(relation.name, options, connection);
    const { columns, ...description } = await connection.inspect(target);
    const described = withMysqlEnums(columns, target, options);
    const from = await shapedRelation(connection, target, described, options);
    // A filter of the user's is like a view: it may depend on the time zone.
    const stored = description.stored && options.row_filter === undefined;
    const table = { ...description, stored, relation, connector, connection, target, from, described };
    if (table.hidesRows)
      this.warn(`row-level security on server "${connector.name}" may hide rows of "${relation.name}"`);
    this.tables.set(key, table);
    return table;
  }
}
