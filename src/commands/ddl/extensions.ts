import type { CreateExtensionStmt, AlterExtensionStmt } from '@pgsql/types';
import { optionText } from '../option-values.js';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import { ALWAYS_INSTALLED } from '../../catalog/pg-catalog/extensions.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import type { ExtensionDidget } from '../../didgets/program-records.js';
import type { StatementContext } from '../../executor/statement.js';
import { EXTENSIONS } from '../../functions/extensions/index.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { definition, skipOrThrow } from './definition.js';

export function findExtension(name: string, env: Environment): ExtensionDidget | undefined {
  return env.catalog.find(env.database.id, name, 'extension');
}

async function createExtension(
  { extname: name = '', if_not_exists: ifNotExists, options }: CreateExtensionStmt,
  { env }: StatementContext,
): Promise<void> {
  const { catalog, database, user, transaction } = env;
  if (ALWAYS_INSTALLED.some((each) => each.name === name) || findExtension(name, env))
    return skipOrThrow(ifNotExists, new PgError('duplicate_object', `extension "${name}" already exists`), env);
  const extension = Object.hasOwn(EXTENSIONS, name) ? EXTENSIONS[name] : undefined;
  if (!extension) {
    const hint = `The extensions that are built in are ${Object.keys(EXTENSIONS).sort().join(', ')}.`;
    throw new PgError('feature_not_supported', `extension "${name}" is not available`, { hint });
  }
  if (!user.superuser && !(extension.trusted && hasPrivilege(catalog, user.id, database, 'CREATE')))
    throw new PgError('insufficient_privilege', `permission denied to create extension "${name}"`);

  const option = nodesAs(options, 'DefElem').find(({ defname }) => defname === 'schema');
  const resolver = new NameResolver(env);
  const schema = option ? resolver.requireSchema(optionText(option)).oid : resolver.creationSchema({ name }).id;
  const place = { id: transaction.newId(), name, parent: database.id, owner: user.id, comment: extension.comment };
  await transaction.put({ ...place, type: 'extension', subtype: 'builtin', schema });
}

export const createExtensionHandler = definition('CREATE EXTENSION', createExtension);

/** Each has one version, so there is never anything to update. */
export const alterExtensionHandler = definition<AlterExtensionStmt>(
  'ALTER EXTENSION',
  async ({ extname: name = '' }, { env }) => {
    const version =
      ALWAYS_INSTALLED.find((each) => each.name === name)?.version ??
      (findExtension(name, env) && EXTENSIONS[name]!.version);
    if (!version) throw new PgError('undefined_object', `extension "${name}" does not exist`);
    env.notice({ severity: 'NOTICE', message: `version "${version}" of extension "${name}" is already installed` });
  },
);
