import type { CreateSchemaStmt, Node, RangeVar } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import { isMember, requirePrivilege } from '../../didgets/privileges.js';
import type { RoleDidget } from '../../didgets/records.js';
import { kindOf } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import type { StatementContext } from '../../executor/statement.js';
import { definition, skipOrThrow } from './definition.js';
import { requireRole } from './objects/lookup.js';
import { placement } from './objects/placement.js';

export function requireMember(role: RoleDidget, { catalog, user }: Environment): void {
  if (!isMember(catalog, user.id, role.id))
    throw new PgError('insufficient_privilege', `must be member of role "${role.name}"`);
}

/** The error for a name that another schema has. One that none may have is thrown. */
export function takenSchemaName(name: string, env: Environment): PgError | undefined {
  if (name.startsWith('pg_')) {
    throw new PgError('reserved_name', `unacceptable schema name "${name}"`, {
      detail: 'The prefix "pg_" is reserved for system schemas.',
    });
  }
  return new NameResolver(env).findSchema(name) && new PgError('duplicate_schema', `schema "${name}" already exists`);
}

const ELEMENT_ORDER = ['CreateSeqStmt', 'CreateStmt', 'ViewStmt', 'IndexStmt', 'CreateTrigStmt', 'GrantStmt'];

/** The statements inside CREATE SCHEMA see the new schema first, and make things for its owner. */
async function createElements(
  elements: readonly Node[],
  schema: string,
  owner: RoleDidget,
  context: StatementContext,
): Promise<void> {
  for (const element of elements) {
    const { relation, sequence, view } = Object.values(element)[0] as Record<string, RangeVar | undefined>;
    const other = (relation ?? sequence ?? view)?.schemaname ?? schema;
    if (other !== schema)
      throw new PgError(
        'invalid_schema_definition',
        `CREATE specifies a schema (${other}) different from the one being created (${schema})`,
      );
  }
  const rank = (node: Node): number => ELEMENT_ORDER.indexOf(kindOf(node));
  const create = async (inside: StatementContext): Promise<void> => {
    for (const element of [...elements].sort((a, b) => rank(a) - rank(b))) await inside.run(element);
  };
  await context.runAs(owner.id, create, { searchPath: [schema, ...context.env.searchPath] });
}

export const createSchemaHandler = definition<CreateSchemaStmt>('CREATE SCHEMA', async (statement, context) => {
  const { env } = context;
  const owner = statement.authrole ? requireRole(statement.authrole, env) : env.user;
  const name = statement.schemaname ?? owner.name;
  requirePrivilege(env.catalog, env.user.id, env.database, 'CREATE');
  requireMember(owner, env);
  const taken = takenSchemaName(name, env);
  if (taken) return skipOrThrow(statement.if_not_exists, taken, env);
  const place = placement(name, env.database, 'schemas', env, owner.id);
  await env.transaction.put({ ...place, id: env.transaction.newId(), type: 'set', subtype: 'schema' });
  if (statement.schemaElts) await createElements(statement.schemaElts, name, owner, context);
});
