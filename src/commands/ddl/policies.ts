import type { AlterPolicyStmt, CreatePolicyStmt, Node, RangeVar } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { Table } from '../../didgets/catalog.js';
import { kindName } from '../../didgets/privileges.js';
import type { PolicyDidget } from '../../didgets/program-records.js';
import { PUBLIC_ROLE, type StoredSql, type TableDidget } from '../../didgets/records.js';
import { bindScalar } from '../../planner/bind/index.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { storeExpression } from '../../planner/stored-sql.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { definition } from './definition.js';
import { isTemporaryRelation, relationToAlter, requireRole, wrongKind } from './objects/lookup.js';
import { currentTable } from './tables/edit.js';

function policyTable(range: RangeVar, env: Environment): Table {
  const record = relationToAlter(range, env)!;
  if (kindName(record) !== 'table') throw wrongKind(record, 'table');
  return currentTable(record.id, env);
}

/** The parts that CREATE POLICY and ALTER POLICY share. One that is not given is left out. */
function givenParts(
  { roles, qual, with_check: check }: CreatePolicyStmt | AlterPolicyStmt,
  command: PolicyDidget['command'],
  table: Table,
  env: Environment,
): Partial<PolicyDidget> {
  if (check && (command === 'select' || command === 'delete'))
    throw new PgError('syntax_error', 'WITH CHECK cannot be applied to SELECT or DELETE');
  if (qual && command === 'insert') throw new PgError('syntax_error', 'only WITH CHECK expression allowed for INSERT');
  const store = (node: Node): StoredSql =>
    storeExpression(
      bindScalar(node, env, { table, of: 'policy', to: T.bool, clause: 'policy expressions', willRun: false }),
      env,
    );
  const ids = nodesAs(roles, 'RoleSpec').map((spec) =>
    spec.roletype === 'ROLESPEC_PUBLIC' ? PUBLIC_ROLE : requireRole(spec, env).id,
  );
  return {
    ...(roles && { roles: ids.includes(PUBLIC_ROLE) ? [PUBLIC_ROLE] : ids }),
    ...(qual && { using: store(qual) }),
    ...(check && { check: store(check) }),
  };
}

export const createPolicyHandler = definition<CreatePolicyStmt>(
  'CREATE POLICY',
  async (statement, { env }) => {
    const { policy_name: name = '', permissive } = statement;
    const table = policyTable(statement.table!, env);
    if (env.catalog.find(table.id, name, 'policy'))
      throw new PgError('duplicate_object', `policy "${name}" for table "${table.name}" already exists`);
    const command = statement.cmd_name as PolicyDidget['command'];
    const policy: PolicyDidget = {
      ...{ id: env.transaction.newId(), name, parent: table.id, owner: table.record.owner },
      ...{ type: 'policy', subtype: permissive ? 'permissive' : 'restrictive', command, roles: [PUBLIC_ROLE] },
    };
    await env.transaction.put({ ...policy, ...givenParts(statement, command, table, env) });
  },
  ({ table }, env) => isTemporaryRelation(table, env),
);

export const alterPolicyHandler = definition<AlterPolicyStmt>(
  'ALTER POLICY',
  async (statement, { env }) => {
    const table = policyTable(statement.table!, env);
    const policy = env.catalog.find(table.id, statement.policy_name!, 'policy');
    if (!policy)
      throw new PgError(
        'undefined_object',
        `policy "${statement.policy_name}" for table "${table.name}" does not exist`,
      );
    await env.transaction.put({ ...policy, ...givenParts(statement, policy.command, table, env) });
  },
  ({ table }, env) => isTemporaryRelation(table, env),
);

/** What each ALTER TABLE action on row-level security sets. */
export const ROW_SECURITY_ACTIONS: Readonly<Record<string, Partial<TableDidget> | undefined>> = {
  AT_EnableRowSecurity: { rowSecurity: true },
  AT_DisableRowSecurity: { rowSecurity: undefined },
  AT_ForceRowSecurity: { forceRowSecurity: true },
  AT_NoForceRowSecurity: { forceRowSecurity: undefined },
};
