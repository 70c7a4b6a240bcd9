import type { Environment } from '../catalog/environment.js';
import type { Table } from '../didgets/catalog.js';
import type { Didget, TableDidget } from '../didgets/records.js';
import type { Query } from '../planner/tree/query.js';
import type { StatementContext } from './statement.js';
import type { RemoteTables } from './remote-tables.js';

/** Where a feature takes part in the core's statements. The core calls each hook and knows no feature by name. */
export interface CommandHooks {
  /** Further options for `WITH (...)` and `ALTER TABLE ... SET (...)`. */
  readonly tableOptions?: {
    readonly names: readonly string[];
    /** Called on a table that has just been given options. */
    check(table: Table): void;
  };
  /** For CREATE TABLE AS. */
  readonly tableFromQuery?: {
    /** What the table's record keeps of its query. `selectsAll` says that its select list is `*`. */
    origin(query: Query, selectsAll: boolean, env: Environment): Partial<TableDidget> | undefined;
    /** `started` is in milliseconds since 1970. */
    filled(table: Table, started: number, rows: number, env: Environment): Promise<void>;
  };
  /** Things that a role can own and that have no catalog records. */
  readonly ownedObjects?: {
    /** Lines for the error of DROP ROLE. */
    describe(context: StatementContext, role: number): Promise<string[]>;
    reassign(context: StatementContext, from: number, to: number): Promise<void>;
    drop(context: StatementContext, role: number): Promise<void>;
  };
  readonly remoteTables?: RemoteTables;
  /** Called before GRANT or REVOKE changes these records. */
  readonly beforeGrant?: (targets: readonly Didget[], context: StatementContext) => Promise<void>;
}

/** The hooks of one kind, in the order of the features. */
export function hooksOf<Name extends keyof CommandHooks>(
  { session }: Pick<StatementContext, 'session'>,
  name: Name,
): NonNullable<CommandHooks[Name]>[] {
  return session.sessions.hooks.map((hooks) => hooks[name]).filter((hook) => hook !== undefined);
}
