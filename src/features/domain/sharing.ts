/** Sharing is granting: these procedures only spell the usual grants, to a member's role or to that of all members. */
import { requireObject } from '../../commands/ddl/objects/lookup.js';
import { requireMember } from '../../connectors/domain-members.js';
import { requireOwner } from '../../didgets/privileges.js';
import { procedure } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { sessionsOf } from '../../session/statement-run.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { required } from '../files/open-store.js';
import { domainOf } from './domain.js';
import { roleFor } from './member-records.js';

/** Stands for the pod's files and tags, in the place of a schema. */
const FILES = 'didgets.files';

function grantee(pod: string | null, context: StatementContext): string {
  const membership = domainOf(sessionsOf(context)).require();
  const role = roleFor(context.env.catalog, pod === null ? membership.id : requireMember(membership, pod).fingerprint);
  if (!role)
    throw new PgError('undefined_object', `there is no role for ${pod === null ? 'the domain' : `pod "${pod}"`}`);
  return quoteIdentifier(role.name);
}

async function setShared(
  isShared: boolean,
  name: string,
  pod: string | null,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const role = grantee(pod, context);
  const change = (privilege: string): string =>
    isShared ? `GRANT ${privilege} TO ${role}` : `REVOKE ${privilege} FROM ${role}`;
  if (name === FILES) {
    if (!env.user.superuser) throw new PgError('insufficient_privilege', 'must be superuser to share files');
    return void (await context.query(change(`SELECT ON ${FILES}`)));
  }
  requireOwner(env.catalog, env.user.id, requireObject('OBJECT_SCHEMA', { name }, env));
  const schema = `SCHEMA ${quoteIdentifier(name)}`;
  await context.query(change(`USAGE ON ${schema}`));
  await context.query(change(`SELECT ON ALL TABLES IN ${schema}`));
  await context.query(`ALTER DEFAULT PRIVILEGES IN ${schema} ${change('SELECT ON TABLES')}`);
}

export const sharingRoutines = [
  procedure('didgets.share(name text, pod text = null)', { writes: true }, (context, name, pod) =>
    setShared(true, required(name, 'name'), pod, context),
  ),
  procedure('didgets.unshare(name text, pod text = null)', { writes: true }, (context, name, pod) =>
    setShared(false, required(name, 'name'), pod, context),
  ),
];
