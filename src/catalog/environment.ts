import type { Catalog } from '../didgets/catalog.js';
import type { RoleDidget, SetDidget } from '../didgets/records.js';
import type { Transaction } from '../didgets/transaction.js';
import type { FormatContext } from '../types/format-context.js';
import type { Notice } from '../types/pg-error.js';
import type { Value } from '../types/value.js';
import type { PlannerServices } from './planner-services.js';

export interface SettingRow {
  readonly name: string;
  /** As pg_settings shows it, in `unit`. */
  readonly value: string;
  readonly unit: string | null;
  readonly type: 'bool' | 'integer' | 'real' | 'string' | 'enum';
  readonly context: 'internal' | 'postmaster' | 'superuser' | 'user';
  readonly description: string;
  readonly defaultValue: string;
  readonly choices?: readonly string[];
}

export interface Settings {
  /** As SHOW gives it; undefined when there is no such setting. */
  get(name: string): string | undefined;
  /** Null resets. */
  set(name: string, value: string | null, local: boolean): void;
  list(): readonly SettingRow[];
}

/** A row of pg_stat_activity. Times are timestamptz values. */
export interface Activity {
  readonly pid: number;
  readonly database: number;
  readonly role: number;
  readonly applicationName: string;
  readonly clientAddress: string | null;
  readonly clientPort: number | null;
  readonly serverAddress?: string;
  readonly tls: boolean;
  readonly backendStart: bigint;
  readonly transactionStart: bigint | null;
  readonly queryStart: bigint | null;
  readonly state: 'active' | 'idle' | 'idle in transaction' | 'idle in transaction (aborted)';
  readonly query: string;
}

/** What the sessions of one pod share. */
export interface ServerState {
  readonly startTime: bigint;
  activity(): readonly Activity[];
  /** The rows of these views, as the session `pid` sees them. */
  rowsOf(
    view: 'pg_prepared_statements' | 'pg_cursors' | 'pg_locks',
    pid: number,
  ): readonly Readonly<Record<string, Value | undefined>>[];
  /** Each returns false when there is no such session. The caller checks privileges. */
  cancel(pid: number): boolean;
  terminate(pid: number): boolean;
}

/** What a statement may know of its session: the binder, functions and system relations all read it. */
export interface Environment {
  readonly transaction: Transaction;
  /** Always `transaction.catalog`. */
  readonly catalog: Catalog;
  readonly database: SetDidget;
  /** current_user, whose privileges count. */
  readonly user: RoleDidget;
  readonly sessionUser: RoleDidget;
  /** The names in search_path, with `$user` replaced. They need not exist. */
  readonly searchPath: readonly string[];
  readonly settings: Settings;
  readonly format: FormatContext;
  readonly pid: number;
  readonly transactionStart: bigint;
  readonly statementStart: bigint;
  /** The same object throughout one statement, to key what is kept for its length. */
  readonly statement: object;
  readonly readOnly: boolean;
  /** Aborts, with a PgError as its reason, when the statement is cancelled or times out. It may outlive it. */
  readonly signal: AbortSignal;
  readonly server: ServerState;
  readonly planner: PlannerServices;
  /** For currval, by sequence id; key 0 holds the id for lastval. */
  readonly lastSequenceValues: Map<number, bigint>;
  readonly channels: {
    /** As NOTIFY does. */
    notify(channel: string | null, payload: string | null): void;
    listening(): string[];
  };
  notice(notice: Notice): void;
}

/** The same environment, with names looked up along another path. */
export function withSearchPath(env: Environment, searchPath: readonly string[]): Environment {
  return Object.create(env, { searchPath: { value: searchPath } }) as Environment;
}
