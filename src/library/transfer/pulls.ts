/** Importing, refreshing and following a MySQL or Postgres database. The pod does the work; these call its procedures. */

import type { Progress } from '../../connectors/progress.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import type { Notice } from '../../types/pg-error.js';
import type { Connection } from '../backend.js';
import { parametersOf } from '../queries.js';

export interface PullOptions {
  readonly onProgress?: (progress: Progress) => void;
  readonly onNotice?: (notice: Notice) => void;
  readonly signal?: AbortSignal;
}

/** The arguments of `didgets.import`, which docs/connectors.md describes. */
export interface DatabaseOptions extends PullOptions {
  readonly schema?: string;
  readonly tables?: readonly string[];
  readonly name?: string;
  readonly sourceSchema?: string;
  readonly fold?: readonly string[];
  readonly replace?: boolean;
  readonly keepCase?: boolean;
  readonly tinyintAsBoolean?: boolean;
  readonly exclude?: readonly string[];
  /** By table, a condition on its rows, and the columns to read. */
  readonly filters?: Readonly<Record<string, string>>;
  readonly columns?: Readonly<Record<string, readonly string[]>>;
  readonly including?: readonly string[];
  readonly matchKeys?: boolean;
  readonly strict?: boolean;
  readonly dryRun?: boolean;
  readonly jobs?: number;
  readonly refreshEvery?: string;
  readonly follow?: boolean;
}

export interface RefreshOptions extends PullOptions {
  /** Reads every row, also of tables that have a cursor column. */
  readonly complete?: boolean;
  /** Goes on even if it deletes most of a table. */
  readonly force?: boolean;
}

export interface PulledTable {
  readonly table: string;
  readonly rows: number;
}

export function importDatabase(connection: Connection, url: string, options: DatabaseOptions): Promise<PulledTable[]> {
  return pull(connection, 'import', url, options);
}

export function refresh(connection: Connection, name: string, options: RefreshOptions): Promise<PulledTable[]> {
  return pull(connection, 'refresh', name, options);
}

/** Each other option is the procedure's argument of that name, in snake case. */
async function pull(
  connection: Connection,
  procedure: string,
  subject: string,
  { onProgress, onNotice, signal, ...options }: PullOptions,
): Promise<PulledTable[]> {
  signal?.throwIfAborted();
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const argumentName = (name: string): string =>
    quoteIdentifier(name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`));
  const named = given.map(([name], at) => `${argumentName(name)} => $${at + 2}`);
  const pulled: PulledTable[] = [];
  connection.onNotice = (notice) => {
    if (notice.severity !== 'INFO') return onNotice?.(notice);
    const progress = JSON.parse(notice.detail!) as Progress;
    if (progress.phase === 'done') pulled.push({ table: progress.table, rows: progress.rows });
    onProgress?.(progress);
  };
  const sql = `CALL didgets.${procedure}(${['$1', ...named, 'progress => true'].join(', ')})`;
  await connection.query(sql, parametersOf([subject, ...given.map(([, value]): unknown => value)]));
  return pulled;
}
