/** CREATE and ALTER PUBLICATION. DROP, RENAME, OWNER TO and COMMENT are the core's, as for any object. */
import type { AlterPublicationStmt, CreatePublicationStmt, Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { definition } from '../../commands/ddl/definition.js';
import { requireObject } from '../../commands/ddl/objects/lookup.js';
import { optionsByName } from '../../commands/ddl/options.js';
import { booleanOption, optionText } from '../../commands/option-values.js';
import type { Table } from '../../didgets/catalog.js';
import { requireOwner, requirePrivilege } from '../../didgets/privileges.js';
import {
  isPublished,
  membersOf,
  publishableTables,
  type PublicationDidget,
  type PublishedAction,
  type PublishedDidget,
} from '../../didgets/publications.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';
import { listedMembers, nameOf } from './publication-members.js';

const ACTIONS: readonly PublishedAction[] = ['insert', 'update', 'delete', 'truncate'];

function withOptions(publication: PublicationDidget, nodes: readonly Node[] | undefined): PublicationDidget {
  let changed = publication;
  for (const [name, option] of optionsByName(nodes)) {
    if (name === 'publish') changed = { ...changed, actions: actionsIn(optionText(option)) };
    else if (name === 'publish_via_partition_root')
      changed = { ...changed, viaRoot: booleanOption(option) || undefined };
    else throw new PgError('syntax_error', `unrecognized publication parameter: "${name}"`);
  }
  return changed;
}

function actionsIn(list: string): PublishedAction[] {
  const words = list.trim() === '' ? [] : list.split(',').map((word) => word.trim().toLowerCase());
  const unknown = words.find((word) => !ACTIONS.includes(word as PublishedAction));
  if (unknown !== undefined)
    throw new PgError('syntax_error', `unrecognized value for publication option "publish": "${unknown}"`);
  return ACTIONS.filter((action) => words.includes(action));
}

function requireSuperuser({ user }: Environment, action: string): void {
  if (!user.superuser) throw new PgError('insufficient_privilege', `must be superuser to ${action}`);
}

const isSchema = ({ subtype }: PublishedDidget): boolean => subtype === 'member schema';

function checkMembers(publication: PublicationDidget, members: readonly PublishedDidget[], env: Environment): void {
  for (const member of members) {
    if (member.subtype !== 'member table') continue;
    const { schema, name, record } = env.catalog.relation(member.table) as Table;
    const listing = `cannot use column list for relation "${schema.name}.${name}" in publication "${publication.name}"`;
    if (member.columns && members.some(isSchema)) {
      const detail = 'Column lists cannot be specified in publications containing FOR TABLES IN SCHEMA elements.';
      throw new PgError('invalid_parameter_value', listing, { detail });
    }
    if (!record.partitionBy || publication.viaRoot || !(member.filter ?? member.columns)) continue;
    const message = member.filter ? `cannot use publication WHERE clause for relation "${name}"` : listing;
    const what = member.filter
      ? 'WHERE clause cannot be used for a partitioned table'
      : 'Column lists cannot be specified for partitioned tables';
    throw new PgError('invalid_parameter_value', message, {
      detail: `${what} when publish_via_partition_root is false.`,
    });
  }
}

/** Puts the records, and waits for the open writers of each newly published table, who have not logged their rows. */
async function publish(
  records: readonly (PublicationDidget | PublishedDidget)[],
  { env, lockTimeout }: StatementContext,
): Promise<void> {
  const { transaction, database, catalog: before } = env;
  await transaction.put(...records);
  for (const table of publishableTables(database.id, env.catalog)) {
    const old = before.relation(table.id) as Table | undefined;
    if (isPublished(table, env.catalog) && !(old && isPublished(old, before)))
      await transaction.lockRelation(table.record, 'ShareRowExclusive', lockTimeout);
  }
}

export const createPublicationHandler = definition<CreatePublicationStmt>(
  'CREATE PUBLICATION',
  async ({ pubname: name = '', options, pubobjects, for_all_tables: allTables }, context) => {
    const { env } = context;
    const { catalog, user, database } = env;
    requirePrivilege(catalog, user.id, database, 'CREATE');
    if (allTables) requireSuperuser(env, 'create FOR ALL TABLES publication');
    if (catalog.find(database.id, name, 'publication'))
      throw new PgError('duplicate_object', `publication "${name}" already exists`);
    const place = { id: env.transaction.newId(), name, parent: database.id, owner: user.id };
    const publication = withOptions(
      { ...place, type: 'publication', subtype: 'publication', allTables, actions: ACTIONS },
      options,
    );
    const members = listedMembers(pubobjects, publication, env);
    if (members.some(isSchema)) requireSuperuser(env, 'create FOR TABLES IN SCHEMA publication');
    checkMembers(publication, members, env);
    await publish([publication, ...members], context);
  },
);

export const alterPublicationHandler = definition<AlterPublicationStmt>(
  'ALTER PUBLICATION',
  async ({ pubname: name = '', options, pubobjects, action }, context) => {
    const { env } = context;
    const publication = requireObject('OBJECT_PUBLICATION', { name }, env) as PublicationDidget;
    requireOwner(env.catalog, env.user.id, publication);
    const present = membersOf(publication, env.catalog);
    if (options) {
      const changed = withOptions(publication, options);
      checkMembers(changed, present, env);
      return env.transaction.put(changed);
    }

    const listed = listedMembers(pubobjects, publication, env);
    if (action !== 'AP_DropObjects' && listed.some(isSchema)) requireSuperuser(env, 'add or set schemas');
    if (publication.allTables) {
      throw new PgError('object_not_in_prerequisite_state', `publication "${name}" is defined as FOR ALL TABLES`, {
        detail: `${listed.some(isSchema) ? 'Schemas' : 'Tables'} cannot be added to or dropped from FOR ALL TABLES publications.`,
      });
    }
    const existing = (member: PublishedDidget): PublishedDidget | undefined =>
      present.find((each) => each.name === member.name);
    if (action === 'AP_DropObjects')
      return env.transaction.remove(...listed.map((member) => droppedMember(member, existing(member), env).id));

    const duplicate = action === 'AP_AddObjects' && listed.find(existing);
    if (duplicate) {
      const subject = `${isSchema(duplicate) ? 'schema' : 'relation'} "${nameOf(duplicate, env)}"`;
      throw new PgError('duplicate_object', `${subject} is already member of publication "${name}"`);
    }
    // A member that stays as it is keeps its OID, by which a follower knows that it has missed nothing.
    const staying =
      action === 'AP_AddObjects' ? present : present.filter((each) => listed.some((member) => isSame(each, member)));
    const added = listed.filter((member) => !staying.some((each) => each.name === member.name));
    checkMembers(publication, [...staying, ...added], env);
    await env.transaction.remove(...present.flatMap((each) => (staying.includes(each) ? [] : each.id)));
    await publish(added, context);
  },
);

function isSame(one: PublishedDidget, other: PublishedDidget): boolean {
  const meaning = (member: PublishedDidget): string =>
    JSON.stringify(
      member.subtype === 'member table' ? [member.table, member.columns, member.filter?.sql] : member.schema,
    );
  return meaning(one) === meaning(other);
}

function droppedMember(
  listed: PublishedDidget,
  existing: PublishedDidget | undefined,
  env: Environment,
): PublishedDidget {
  if (listed.subtype === 'member table' && listed.columns)
    throw new PgError('syntax_error', 'column list must not be specified in ALTER PUBLICATION ... DROP');
  if (!existing) {
    const name = nameOf(listed, env);
    const subject = isSchema(listed) ? `tables from schema "${name}" are` : `relation "${name}" is`;
    throw new PgError('undefined_object', `${subject} not part of the publication`);
  }
  if (listed.subtype === 'member table' && listed.filter)
    throw new PgError('syntax_error', 'cannot use a WHERE clause when removing a table from a publication');
  return existing;
}
