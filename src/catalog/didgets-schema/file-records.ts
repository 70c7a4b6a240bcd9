import { FileStore } from '../../didgets/file-store/file-store.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Environment } from '../environment.js';

export const storeOf = (env: Environment): FileStore => new FileStore(env, env.user.id);

/** SQL for the name of the role whose id is in the column `owner`. */
export function ownerNameSql({ catalog }: Environment): EngineSql {
  const names = catalog.all('role').map(({ id, name }) => esql`WHEN ${id} THEN ${quoteString(name)}`);
  return esql`CASE owner ${joinSql(names, ' ')} ELSE 'unknown (OID=' || owner || ')' END`;
}
