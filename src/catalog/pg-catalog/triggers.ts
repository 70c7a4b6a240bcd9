import type { PolicyDidget, SqlTriggerDidget, TriggerEvent } from '../../didgets/program-records.js';
import { PUBLIC_ROLE, type StoredSql } from '../../didgets/records.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { columnName, contentsOf, roleName } from '../contents.js';
import type { Environment } from '../environment.js';
import { ObjectNamer } from '../object-namer.js';
import { nodeTree, type ExpressionSource } from '../planner-services.js';
import { listedFunctions } from '../routines.js';
import { forRole, fromRecords, type NamedRow, type RowSources } from '../row-source.js';

/** In the order that Postgres prints them, with their bits in pg_trigger.tgtype. */
const EVENT_BITS = { insert: 4, delete: 8, update: 16, truncate: 32 } as const;
const TIMING_BITS = { before: 2, after: 0, 'instead of': 64 } as const;
const FIRING_CODES = { origin: 'O', disabled: 'D', replica: 'R', always: 'A' } as const;
const COMMAND_CODES = { all: '*', select: 'r', insert: 'a', update: 'w', delete: 'd' } as const;

export function eventsInOrder({ events }: SqlTriggerDidget): TriggerEvent[] {
  return (Object.keys(EVENT_BITS) as TriggerEvent[]).filter((event) => events.includes(event));
}

export function conditionText(
  env: Environment,
  { when, parent }: SqlTriggerDidget,
  pretty: boolean,
): string | undefined {
  return when && env.planner.expressionText(env, { sql: when.sql, relation: parent, of: 'trigger' }, pretty);
}

export function actionText(env: Environment, trigger: SqlTriggerDidget): string {
  const routine = listedFunctions(env).get(trigger.routine)!;
  return `EXECUTE FUNCTION ${new ObjectNamer(env).routine(routine)}(${trigger.arguments.map(quoteLiteral).join(', ')})`;
}

export function triggerDefinition(env: Environment, trigger: SqlTriggerDidget, pretty: boolean): string {
  const { name, timing, columns, parent, constraint, oldTable, newTable, subtype } = trigger;
  const relation = env.catalog.relation(parent)!;
  const listed = columns?.map((number) => quoteIdentifier(columnName(relation, number))).join(', ');
  const events = eventsInOrder(trigger).map((event) =>
    event === 'update' && listed ? `UPDATE OF ${listed}` : event.toUpperCase(),
  );
  const condition = conditionText(env, trigger, pretty);
  const clauses = [
    `CREATE ${constraint ? 'CONSTRAINT ' : ''}TRIGGER ${quoteIdentifier(name)}`,
    `${timing.toUpperCase()} ${events.join(' OR ')}`,
    `ON ${new ObjectNamer(env, pretty ? 'when needed' : 'always').relation(parent)}`,
    constraint &&
      `${constraint.deferrable ? '' : 'NOT '}DEFERRABLE INITIALLY ${constraint.initiallyDeferred ? 'DEFERRED' : 'IMMEDIATE'}`,
    (oldTable ?? newTable) && 'REFERENCING',
    oldTable && `OLD TABLE AS ${quoteIdentifier(oldTable)}`,
    newTable && `NEW TABLE AS ${quoteIdentifier(newTable)}`,
    `FOR EACH ${subtype.toUpperCase()}`,
    condition && `WHEN (${condition})`,
    actionText(env, trigger),
  ];
  return clauses.filter(Boolean).join(' ');
}

function triggerRow(trigger: SqlTriggerDidget): NamedRow {
  const { id, parent, when, events, timing, constraint } = trigger;
  return {
    oid: id,
    xmin: trigger.version,
    tgrelid: parent,
    tgname: trigger.name,
    tgfoid: trigger.routine,
    tgtype: events.reduce(
      (bits, event) => bits | EVENT_BITS[event],
      TIMING_BITS[timing] | Number(trigger.subtype === 'row'),
    ),
    tgenabled: FIRING_CODES[trigger.firing ?? 'origin'],
    tgdeferrable: constraint?.deferrable,
    tginitdeferred: constraint?.initiallyDeferred,
    tgnargs: trigger.arguments.length,
    tgattr: trigger.columns ?? [],
    tgargs: Buffer.from(trigger.arguments.map((argument) => `${argument}\0`).join('')),
    tgqual: when && nodeTree([{ sql: when.sql, relation: parent, of: 'trigger' }]),
    tgoldtable: trigger.oldTable,
    tgnewtable: trigger.newTable,
  };
}

const sourceOf = ({ parent }: PolicyDidget, { sql }: StoredSql): ExpressionSource => ({
  sql,
  relation: parent,
  of: 'policy',
});

function policyViewRow(policy: PolicyDidget, env: Environment): NamedRow {
  const { schema, name } = env.catalog.relation(policy.parent)!;
  const text = (stored: StoredSql | undefined) => (): string | undefined =>
    stored && env.planner.expressionText(env, sourceOf(policy, stored), false);
  return {
    schemaname: schema.name,
    tablename: name,
    policyname: policy.name,
    permissive: policy.subtype.toUpperCase(),
    roles: policy.roles.map((role) => (role === PUBLIC_ROLE ? 'public' : roleName(env.catalog, role))).sort(),
    cmd: policy.command.toUpperCase(),
    qual: text(policy.using),
    with_check: text(policy.check),
  };
}

export const TRIGGER_SOURCES: RowSources = {
  pg_trigger: fromRecords((env) => contentsOf(env).triggers.map(triggerRow)),

  pg_policy: fromRecords((env) =>
    contentsOf(env).policies.map((policy) => ({
      oid: policy.id,
      xmin: policy.version,
      polname: policy.name,
      polrelid: policy.parent,
      polcmd: COMMAND_CODES[policy.command],
      polpermissive: policy.subtype === 'permissive',
      polroles: policy.roles,
      polqual: policy.using && nodeTree([sourceOf(policy, policy.using)]),
      polwithcheck: policy.check && nodeTree([sourceOf(policy, policy.check)]),
    })),
  ),

  pg_policies: forRole((env) => contentsOf(env).policies.map((policy) => policyViewRow(policy, env))),
};
