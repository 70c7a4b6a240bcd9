import type { Node } from '@pgsql/types';
import type { ConnectorKind } from '../../connectors/connector.js';
import { connectorFlag } from '../../connectors/connector-flag.js';
import { checkMysqlQuery } from '../../connectors/mysql/check-query.js';
import { checkPostgresQuery } from './check-postgres-query.js';
import type { Options } from '../../didgets/records.js';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';

const TABLE_OPTIONS = ['schema_name', 'dbname', 'table_name', 'query', 'row_filter', 'match_keys', 'enums'];
export const COLUMN_OPTIONS = ['column_name'];

/** Applies an OPTIONS list, with its ADD, SET and DROP. No error quotes a value. */
export function applyOptions(
  current: Options | undefined,
  list: Node[] | undefined,
  valid: readonly string[],
): Options {
  const options = new Map(Object.entries(current ?? {}));
  for (const { defname: name = '', defaction: action, arg } of nodesAs(list, 'DefElem')) {
    const changes = action === 'DEFELEM_SET' || action === 'DEFELEM_DROP';
    if (changes && !options.has(name)) throw new PgError('undefined_object', `option "${name}" not found`);
    if (!changes && options.has(name))
      throw new PgError('duplicate_object', `option "${name}" provided more than once`);
    if (!valid.includes(name)) {
      const hint = `Valid options in this context are: ${valid.join(', ')}`;
      throw new PgError('fdw_invalid_option_name', `invalid option "${name}"`, { hint });
    }
    if (action === 'DEFELEM_DROP') options.delete(name);
    else options.set(name, nodeAs(arg, 'String')?.sval ?? '');
  }
  return Object.fromEntries(options);
}

/** The options of a foreign table, with its query checked. */
export function viewOptions(kind: ConnectorKind, current: Options | undefined, list?: Node[]): Promise<Options> {
  const options = applyOptions(current, list, TABLE_OPTIONS);
  for (const flag of ['match_keys', 'enums']) connectorFlag(options, flag);
  if (options.row_filter !== undefined) checkRowFilter(kind, options.row_filter);
  if (options.query === undefined) return Promise.resolve(options);
  if (Object.keys(options).length > 1) {
    throw new PgError('fdw_invalid_option_name', 'option "query" cannot be used with options that name a table');
  }
  return Promise.resolve({ query: checkQuery(kind, options.query) });
}

function checkQuery(kind: ConnectorKind, text: string): string {
  return kind === 'mysql' ? checkMysqlQuery(text) : checkPostgresQuery(text);
}

/** A filter must parse both inside parentheses and without them, so that it cannot close those that it is sent in. */
export function checkRowFilter(kind: ConnectorKind, filter: string): void {
  checkQuery(kind, `SELECT 1 FROM t WHERE ${filter}\n`);
  checkQuery(kind, `SELECT 1 FROM t WHERE (${filter}\n)`);
}
