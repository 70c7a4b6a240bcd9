import { FileStore } from '../../didgets/file-store/file-store.js';
import { quoteString } from '../../engine/literal.js';
import type { Environment } from '../environment.js';

export const storeOf = (env: Environment): FileStore => new FileStore(env, env.user.id);

/** SQL for the name of the role whose id is in the column `owner`. */
export function ownerNameSql({ catalog }: Environment): string {
  const names = catalog.all('role').map(({ id, name }) => `WHEN ${id} THEN ${quoteString(name)}`);
  return `CASE owner ${names.join(' ')} ELSE 'unknown (OID=' || owner || ')' END`;
}
