import type { SourceConnection, SourceTable } from './connector.js';
import { mysqlDefinitions } from './mysql/mysql-definitions.js';
import { postgresDefinitions } from './postgres/postgres-definitions.js';

/**
 * The parts of a table's definition that an import brings only on request. Each `sql` is in Postgres's syntax, with
 * the source's names for columns. It is undefined when it has no translation.
 */
export interface SourceDefinitions {
  readonly defaults: readonly { readonly column: string; readonly sql?: string }[];
  /** `next` is the value that the source would give next, if it tells. */
  readonly identities: readonly { readonly column: string; readonly next?: string; readonly step?: string }[];
  readonly checks: readonly { readonly name: string; readonly sql?: string }[];
  /** Whole CREATE INDEX statements. Plain unique indexes are keys, and are not among them. */
  readonly indexes: readonly { readonly name: string; readonly sql?: string }[];
}

export function sourceDefinitions(connection: SourceConnection, table: SourceTable): Promise<SourceDefinitions> {
  return (connection.kind === 'mysql' ? mysqlDefinitions : postgresDefinitions)(connection, table);
}
