import { BINLOG_OFFSET_BITS } from '../log-position.js';
import type mysql from 'mysql2';
import { PgError } from '../../../types/pg-error.js';
import { hangUp, openMysql } from '../../mysql/mysql-client.js';
import type { SourceAddress } from '../../source-address.js';
import { SideConnection, type Link, type TextRow } from '../side-connection.js';

const [SERVER_SHUTDOWN, CONNECTION_KILLED] = [1053, 1927];
const DENIED = [1044, 1045, 1142, 1143, 1227];
const MISSING = [1049, 1146];

const STYLES = `SET NAMES utf8mb4, SESSION time_zone = '+00:00', sql_mode = '', sql_quote_show_create = 1, autocommit = 1,
  sql_select_limit = 18446744073709551615, net_write_timeout = 86400, wait_timeout = 86400`;

export function binlogPosition(file: string, offset: number | string): bigint {
  return (BigInt(/\d+$/.exec(file)![0]) << BINLOG_OFFSET_BITS) | BigInt(offset);
}

export function sourceError(address: SourceAddress, errno: number, message: string): PgError {
  const condition = DENIED.includes(errno) ? 'insufficient_privilege' : 'fdw_error';
  return new PgError(MISSING.includes(errno) ? 'undefined_table' : condition, message.replace(/\s+/g, ' '), {
    where: `foreign server "${address.name}"`,
  });
}

export function mysqlSide(address: SourceAddress, signal: AbortSignal): SideConnection {
  return new SideConnection(address, signal, async (): Promise<Link> => {
    const client = await openMysql(address, signal);
    // A driver that has met a fault keeps its socket, which is how a lost link is told.
    client.on('error', () => client.stream.destroy());
    const typeCast: mysql.TypeCast = (field) => field.string('utf8');
    const run = (sql: string): Promise<TextRow[]> =>
      new Promise((resolve, reject) => {
        client.query({ sql, rowsAsArray: true, typeCast }, (error, rows) => {
          if (!error) return resolve(Array.isArray(rows) ? (rows as TextRow[]) : []);
          const { errno = 0, fatal, message } = error;
          const isLost = fatal || errno <= 0 || errno === SERVER_SHUTDOWN || errno === CONNECTION_KILLED;
          reject(isLost ? error : sourceError(address, errno, message));
        });
      });
    let ready: Promise<unknown> | undefined;
    return {
      socket: client.stream,
      hangUp: () => void hangUp(client),
      run: (sql) => (ready ??= run(STYLES)).then(() => run(sql)),
    };
  });
}

/** Global variables by name. One that the server lacks is absent. */
export async function readVariables(side: SideConnection, names: readonly string[]): Promise<Map<string, string>> {
  const rows = await side.ask(`SHOW GLOBAL VARIABLES WHERE variable_name IN ('${names.join("', '")}')`);
  return new Map(rows.map(([name, value]) => [name!, value ?? '']));
}
