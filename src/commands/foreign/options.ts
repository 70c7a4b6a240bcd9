import type { Node } from '@pgsql/types';
import type { ConnectorKind } from '../../connectors/connector.js';
import { checkMysqlQuery } from '../../connectors/mysql/check-query.js';
import { checkPostgresQuery } from './check-postgres-query.js';
import type { Options } from '../../didgets/records.js';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';

const TABLE_OPTIONS = ['schema_name', 'dbname', 'table_name', 'query'];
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

/** The options of a connector view, with its query checked. */
export async function viewOptions(kind: ConnectorKind, current: Options | undefined, list?: Node[]): Promise<Options> {
  const options = applyOptions(current, list, TABLE_OPTIONS);
  if (options.query === undefined) return options;
  if (Object.keys(options).length > 1) {
    throw new PgError('fdw_invalid_option_name', 'option "query" cannot be used with options that name a table');
  }
  return { query: kind === 'mysql' ? await checkMysqlQuery(options.query) : checkPostgresQuery(options.query) };
}
