import type { AlterTableCmd, CreateTrigStmt, Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { TRIGGER_TYPE } from '../../catalog/fixed-oids.js';
import { hasKeyTriggers } from '../../catalog/relation-kinds.js';
import { functionOid } from '../../catalog/routines.js';
import type { Relation, Table } from '../../didgets/catalog.js';
import { kindName, requirePrivilege } from '../../didgets/privileges.js';
import type { SqlTriggerDidget, TriggerEvent } from '../../didgets/program-records.js';
import type { StoredSql } from '../../didgets/records.js';
import type { StatementContext } from '../../executor/statement.js';
import { routinesNamed } from '../../functions/registry/registry.js';
import { bindScalar } from '../../planner/bind/index.js';
import { names, nodesAs } from '../../planner/parse/syntax.js';
import { storeExpression } from '../../planner/stored-sql.js';
import { slotsRead } from '../../planner/tree/slots.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { definition } from './definition.js';
import { isTemporaryRelation, requireRelationRecord } from './objects/lookup.js';
import { requireRoutine } from './routines/lookup.js';
import { requireColumn } from './tables/edit.js';

const TIMINGS = { 2: 'before', 64: 'instead of', 0: 'after' } as const;
const EVENTS = { insert: 4, delete: 8, update: 16, truncate: 32 } as const;

const invalid = (message: string): PgError => new PgError('invalid_object_definition', message);

function checkPlace({ record, name }: Relation, { timing, subtype, events, columns, when }: SqlTriggerDidget): void {
  const kind = kindName(record);
  const refuse = (detail: string): PgError => new PgError('wrong_object_type', `"${name}" is a ${kind}`, { detail });
  if (kind !== 'table' && kind !== 'view')
    throw new PgError('wrong_object_type', `relation "${name}" cannot have triggers`);
  if (kind === 'table' && timing === 'instead of') throw refuse('Tables cannot have INSTEAD OF triggers.');
  if (kind === 'view' && timing !== 'instead of' && subtype === 'row')
    throw refuse('Views cannot have row-level BEFORE or AFTER triggers.');
  if (kind === 'view' && events.includes('truncate')) throw refuse('Views cannot have TRUNCATE triggers.');
  const lacking = (message: string): PgError => new PgError('feature_not_supported', message);
  if (subtype === 'row' && events.includes('truncate'))
    throw lacking('TRUNCATE FOR EACH ROW triggers are not supported');
  if (timing !== 'instead of') return;
  if (subtype !== 'row') throw lacking('INSTEAD OF triggers must be FOR EACH ROW');
  if (when) throw lacking('INSTEAD OF triggers cannot have WHEN conditions');
  if (columns) throw lacking('INSTEAD OF triggers cannot have column lists');
}

function checkTransitionTables({ oldTable, newTable, timing, events, columns }: SqlTriggerDidget): void {
  if (oldTable === undefined && newTable === undefined) return;
  if (timing !== 'after') throw invalid('transition table name can only be specified for an AFTER trigger');
  if (events.length > 1 || columns || events[0] === 'truncate') {
    const which = events.length > 1 ? 'with more than one event' : columns ? 'with column lists' : 'on TRUNCATE';
    throw new PgError('feature_not_supported', `transition tables cannot be specified for triggers ${which}`);
  }
  if (newTable !== undefined && events[0] === 'delete')
    throw invalid('NEW TABLE can only be specified for an INSERT or UPDATE trigger');
  if (oldTable !== undefined && events[0] === 'insert')
    throw invalid('OLD TABLE can only be specified for a DELETE or UPDATE trigger');
}

function storeCondition(
  node: Node,
  relation: Relation,
  isRow: boolean,
  events: readonly TriggerEvent[],
  env: Environment,
): StoredSql {
  const options = {
    table: relation as Table,
    of: 'trigger',
    to: T.bool,
    clause: 'trigger WHEN conditions',
    willRun: false,
  } as const;
  const bound = bindScalar(node, env, options);
  const read = slotsRead([bound.expression]);
  const [readsOld, readsNew] = [bound.old!, bound.source!].map(({ columns }) => columns.some(({ id }) => read.has(id)));
  if (!isRow && (readsOld || readsNew))
    throw invalid("statement trigger's WHEN condition cannot reference column values");
  if (readsOld && events.includes('insert'))
    throw invalid("INSERT trigger's WHEN condition cannot reference OLD values");
  if (readsNew && events.includes('delete'))
    throw invalid("DELETE trigger's WHEN condition cannot reference NEW values");
  return storeExpression(bound, env);
}

function triggerFunction(funcname: readonly Node[] | undefined, env: Environment): number {
  const name = names(funcname).at(-1)!;
  const builtin = routinesNamed(name).find(({ implementation }) => implementation.kind === 'trigger');
  if (builtin) return functionOid(env, name);
  const record = requireRoutine('OBJECT_FUNCTION', { objname: [...funcname!], objargs: [] }, env);
  requirePrivilege(env.catalog, env.user.id, record, 'EXECUTE');
  if (record.returns.oid !== TRIGGER_TYPE)
    throw invalid(`function ${names(funcname).join('.')} must return type trigger`);
  return record.id;
}

async function createTrigger(statement: CreateTrigStmt, { env }: StatementContext): Promise<void> {
  const { catalog, user, transaction } = env;
  const { trigname: name = '', row = false, whenClause, isconstraint: isConstraint } = statement;
  const holder = requireRelationRecord(statement.relation!, env);
  const relation = catalog.relation(holder.id);
  if (!relation) throw new PgError('wrong_object_type', `relation "${holder.name}" cannot have triggers`);
  requirePrivilege(catalog, user.id, holder, 'TRIGGER');
  const old = catalog.find(holder.id, name, 'sqlTrigger');
  if (old && !statement.replace)
    throw new PgError('duplicate_object', `trigger "${name}" for relation "${holder.name}" already exists`);

  const events = (Object.keys(EVENTS) as TriggerEvent[]).filter((event) => (statement.events ?? 0) & EVENTS[event]);
  const transitions = nodesAs(statement.transitionRels, 'TriggerTransition');
  const trigger: SqlTriggerDidget = {
    ...{ id: old?.id ?? transaction.newId(), name, parent: holder.id, owner: holder.owner, comment: old?.comment },
    type: 'sqlTrigger',
    subtype: row ? 'row' : 'statement',
    timing: TIMINGS[(statement.timing ?? 0) as keyof typeof TIMINGS],
    events,
    columns: statement.columns && names(statement.columns).map((column) => requireColumn(relation, column).number),
    routine: triggerFunction(statement.funcname, env),
    arguments: names(statement.args),
    when: whenClause && storeCondition(whenClause, relation, row, events, env),
    oldTable: transitions.find(({ isNew }) => !isNew)?.name,
    newTable: transitions.find(({ isNew }) => isNew)?.name,
    constraint: isConstraint
      ? { deferrable: statement.deferrable ?? false, initiallyDeferred: statement.initdeferred ?? false }
      : undefined,
  };
  checkPlace(relation, trigger);
  checkTransitionTables(trigger);
  await transaction.put(trigger);
}

export const createTriggerHandler = definition('CREATE TRIGGER', createTrigger, ({ relation }, env) =>
  isTemporaryRelation(relation, env),
);

const FIRINGS: Readonly<Record<string, SqlTriggerDidget['firing']>> = {
  Disable: 'disabled',
  EnableReplica: 'replica',
  EnableAlways: 'always',
};

export const SWITCHES_TRIGGERS = /^AT_(Enable|Disable|EnableReplica|EnableAlways)Trig(All|User)?$/;

/** ALTER TABLE ... ENABLE or DISABLE TRIGGER. */
export async function switchTriggers(
  { id, name: table, record }: Table,
  { subtype, name }: AlterTableCmd,
  env: Environment,
): Promise<void> {
  const [, action, which] = SWITCHES_TRIGGERS.exec(subtype!)!;
  const triggers = env.catalog.attachedTo(id, 'sqlTrigger').filter((trigger) => which || trigger.name === name);
  if (!which && triggers.length === 0)
    throw new PgError('undefined_object', `trigger "${name}" for table "${table}" does not exist`);
  if (which === 'All' && record.type === 'table' && hasKeyTriggers(env.catalog, env.catalog.relation(id)!)) {
    if (!env.user.superuser)
      throw new PgError('insufficient_privilege', `permission denied: table "${table}" has system triggers`);
    await env.transaction.put({ ...record, keyChecksDisabled: action === 'Disable' || undefined });
  }
  await env.transaction.put(...triggers.map((trigger) => ({ ...trigger, firing: FIRINGS[action] })));
}
