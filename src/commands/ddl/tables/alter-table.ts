import type { AlterTableCmd, AlterTableStmt, Constraint as ConstraintNode } from '@pgsql/types';
import type { Table } from '../../../didgets/catalog.js';
import { descendantsOf } from '../../../didgets/partitions.js';
import { kindName } from '../../../didgets/privileges.js';
import type { Constraint, Didget } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { listItems, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { giveTo } from '../../access/ownership.js';
import { applyOptions, COLUMN_OPTIONS, viewOptions } from '../../foreign/options.js';
import { definition, skipOrThrow } from '../definition.js';
import { dropObjects } from '../objects/drop.js';
import { isTemporaryRelation, requireRole, wrongKind } from '../objects/lookup.js';
import { alterTag, objectToAlter } from '../objects/target.js';
import { relationOptions } from '../options.js';
import { passColumnsDown, REACHES_PARTITIONS, requireFitsPartitions } from '../partitions/alter.js';
import { changePartitions } from '../partitions/attach.js';
import { passRulesDown } from '../partitions/inherit.js';
import { ROW_SECURITY_ACTIONS } from '../policies.js';
import { SWITCHES_TRIGGERS, switchTriggers } from '../triggers.js';
import { alterComposite } from '../types/composites.js';
import { addColumn, declareAddedColumn, refuseIfRowTypeIsStored } from './add-column.js';
import { COLUMN_ACTIONS } from './alter-column.js';
import { changeType, planTypeChange, type TypeChange } from './change-type.js';
import { SYSTEM_COLUMNS } from './columns.js';
import { addConstraint, inCreationOrder } from './constraints.js';
import { changeDurability } from './durability.js';
import { changeColumn, currentTable, putConstraint, requireColumn } from './edit.js';
import { checkFeatureOptions, checkOptions } from './relation-options.js';
import { renewConstraints } from './renew-constraints.js';

/** Postgres carries out a statement's actions in passes, whatever order they were written in. */
type Pass = 'drops' | 'types' | 'columns' | 'rules' | 'the rest';

/** Settings of storage and replication, which change no answer here. */
const WITHOUT_EFFECT = /^AT_(ClusterOn|DropCluster|SetLogged|SetUnLogged|DropOids|ReplicaIdentity)$/;
const FOR_ANY_RELATION = /^AT_(ChangeOwner|SetRelOptions|ResetRelOptions)$/;

function passOf({ subtype, def }: AlterTableCmd): Pass {
  if (subtype!.startsWith('AT_Drop') || (subtype === 'AT_ColumnDefault' && !def)) return 'drops';
  if (subtype === 'AT_AlterColumnType') return 'types';
  if (subtype === 'AT_AddColumn') return 'columns';
  return subtype === 'AT_SetNotNull' || subtype === 'AT_AddConstraint' ? 'rules' : 'the rest';
}

/** `AT_AddColumn` as `ADD COLUMN`. */
function actionName({ subtype }: AlterTableCmd): string {
  return subtype!
    .slice('AT_'.length)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toUpperCase()
    .replace(/\bTRIG\b/, 'TRIGGER');
}

function requireAlterable(record: Didget, command: AlterTableCmd): void {
  const kind = kindName(record);
  const subtype = command.subtype!;
  if (kind === 'table' || FOR_ANY_RELATION.test(subtype) || (kind === 'view' && subtype === 'AT_ColumnDefault')) return;
  if (kind === 'index' && (subtype === 'AT_AttachPartition' || subtype === 'AT_SetStatistics')) return;
  const constraint = nodeAs(command.def, 'Constraint');
  if (kind === 'foreign table' && (subtype !== 'AT_AddConstraint' || constraint?.contype === 'CONSTR_CHECK')) return;
  if (kind !== 'view' && WITHOUT_EFFECT.test(subtype)) return;
  throw new PgError(
    'wrong_object_type',
    `ALTER action ${actionName(command)} cannot be performed on relation "${record.name}"`,
    {
      detail: `This operation is not supported for ${kind === 'index' ? 'indexes' : `${kind}s`}.`,
    },
  );
}

function missingConstraint(table: Table, name: string | undefined): PgError {
  return new PgError('undefined_object', `constraint "${name}" of relation "${table.name}" does not exist`);
}

function requireConstraint(table: Table, name: string | undefined): Constraint {
  const constraint = table.constraints.find((each) => each.name === name);
  if (!constraint) throw missingConstraint(table, name);
  return constraint;
}

async function dropPart(
  table: Table,
  { subtype, name, behavior, missing_ok: ifExists }: AlterTableCmd,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const cascade = behavior === 'DROP_CASCADE';
  if (subtype === 'AT_DropConstraint') {
    const constraint = table.constraints.find((each) => each.name === name);
    if (!constraint) return skipOrThrow(ifExists, missingConstraint(table, name), env);
    return dropObjects([{ id: table.id, constraint: constraint.id }], cascade, context);
  }
  if (SYSTEM_COLUMNS.has(name!)) throw new PgError('feature_not_supported', `cannot drop system column "${name}"`);
  const column = table.columns.find((each) => each.name === name);
  if (!column)
    return skipOrThrow(
      ifExists,
      new PgError('undefined_column', `column "${name}" of relation "${table.name}" does not exist`),
      env,
    );
  refuseIfRowTypeIsStored(table, env);
  return dropObjects([{ id: table.id, column: column.number }], cascade, context);
}

async function validateConstraint(table: Table, name: string | undefined, context: StatementContext): Promise<void> {
  const { env } = context;
  const constraint = requireConstraint(table, name);
  if ('index' in constraint)
    throw new PgError(
      'wrong_object_type',
      `constraint "${name}" of relation "${table.name}" is not a foreign key or check constraint`,
    );
  if (!constraint.notValid) return;
  await env.transaction.validate(table, { constraint: constraint.id }, constraintCompiler(context));
  await putConstraint(table.id, { ...constraint, notValid: undefined }, env);
}

function alterConstraint(
  table: Table,
  { conname, deferrable, initdeferred }: ConstraintNode,
  { env }: StatementContext,
): Promise<void> {
  const constraint = requireConstraint(table, conname);
  if (constraint.kind !== 'foreign')
    throw new PgError(
      'wrong_object_type',
      `constraint "${conname}" of relation "${table.name}" is not a foreign key constraint`,
    );
  return putConstraint(table.id, { ...constraint, deferrable, initiallyDeferred: initdeferred }, env);
}

async function changeOptions(
  record: Didget,
  { subtype, def }: AlterTableCmd,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  if (record.type !== 'table' && record.type !== 'view') return;
  const given = relationOptions(listItems(def)) ?? {};
  if (subtype === 'AT_SetRelOptions') checkOptions(record.subtype, given, context);
  const kept = Object.entries(record.options ?? {}).filter(([name]) => !Object.hasOwn(given, name));
  const options = { ...Object.fromEntries(kept), ...(subtype === 'AT_SetRelOptions' && given) };
  await env.transaction.put({ ...record, options });
  if (record.type === 'table' && subtype === 'AT_SetRelOptions')
    checkFeatureOptions(currentTable(record.id, env), context);
}

/** OPTIONS (...) of a connector view or of one of its columns. */
async function changeSourceOptions(id: number, { name, def }: AlterTableCmd, { env }: StatementContext): Promise<void> {
  const relation = env.catalog.relation(id)!;
  const { record } = relation;
  if (record.subtype !== 'connector') throw wrongKind(record, 'foreign table');
  if (name !== undefined) {
    const { number, options } = requireColumn(relation, name);
    return changeColumn(id, number, { options: applyOptions(options, listItems(def), COLUMN_OPTIONS) }, env);
  }
  const { subtype } = env.catalog.require(record.connector, 'connector');
  return env.transaction.put({ ...record, options: await viewOptions(subtype, record.options, listItems(def)) });
}

/** One statement's work on one relation. */
class Alteration {
  /** Those of new columns wait until all the columns are there. */
  private readonly constraints: ConstraintNode[] = [];

  constructor(
    private readonly id: number,
    private readonly context: StatementContext,
  ) {}

  async run(commands: readonly AlterTableCmd[]): Promise<void> {
    const { id, context } = this;
    const { env } = context;
    const hasRows = env.catalog.get(id)!.type === 'table';
    const inPass = (pass: Pass): AlterTableCmd[] => commands.filter((command) => passOf(command) === pass);
    const changes: TypeChange[] = [];
    for (const command of inPass('types')) {
      if (changes.some(({ name }) => name === command.name))
        throw new PgError('feature_not_supported', `cannot alter type of column "${command.name}" twice`);
      changes.push(await planTypeChange(currentTable(id, env), command, commands.length === 1, context));
    }
    for (const command of inPass('drops')) await this.apply(command);
    const retyped: number[] = [];
    for (const change of changes) retyped.push(await changeType(currentTable(id, env), change, env));
    for (const number of hasRows ? retyped : []) await renewConstraints(id, number, context);
    for (const command of [...inPass('columns'), ...inPass('rules')]) await this.apply(command);
    for (const node of this.constraints) await addConstraint(id, node, context, hasRows);
    for (const command of inPass('the rest')) await this.apply(command);
  }

  private async apply(command: AlterTableCmd): Promise<void> {
    const { id, context } = this;
    const { env } = context;
    const { subtype, name, def } = command;
    // As on a table's column, the target changes nothing: no planner here samples rows.
    if (subtype === 'AT_SetStatistics' && env.catalog.get(id)!.type === 'index') return;
    const table = currentTable(id, env);
    const action = COLUMN_ACTIONS[subtype!];
    if (action) return action(table, requireColumn(table, name!), command, context);
    if (SWITCHES_TRIGGERS.test(subtype!)) return switchTriggers(table, command, env);
    const security = ROW_SECURITY_ACTIONS[subtype!];
    if (security && table.record.type === 'table') return env.transaction.put({ ...table.record, ...security });
    switch (subtype) {
      case 'AT_AddColumn': {
        const column = declareAddedColumn(table, nodeAs(def, 'ColumnDef')!, command.missing_ok, env);
        this.constraints.push(...inCreationOrder(column?.constraints ?? []));
        return column && addColumn(id, column, context);
      }
      case 'AT_DropColumn':
      case 'AT_DropConstraint':
        return dropPart(table, command, context);
      case 'AT_AddConstraint':
        return void this.constraints.push(nodeAs(def, 'Constraint')!);
      case 'AT_ValidateConstraint':
        return validateConstraint(table, name, context);
      case 'AT_AlterConstraint':
        return alterConstraint(table, nodeAs(def, 'Constraint')!, context);
      case 'AT_GenericOptions':
      case 'AT_AlterColumnGenericOptions':
        return changeSourceOptions(id, command, context);
      case 'AT_AttachPartition':
      case 'AT_DetachPartition':
        return changePartitions(env.catalog.get(id)!, command, context);
      case 'AT_ChangeOwner':
        return giveTo(env.catalog.get(id)!, requireRole(command.newowner!, env), env);
      case 'AT_SetRelOptions':
      case 'AT_ResetRelOptions':
        return changeOptions(env.catalog.get(id)!, command, context);
      case 'AT_SetLogged':
      case 'AT_SetUnLogged':
      case 'AT_ReplicaIdentity':
        return env.catalog.get(id)!.type === 'table' ? changeDurability(table, command, env) : undefined;
      default:
        if (!WITHOUT_EFFECT.test(subtype!)) throw unsupported(`ALTER TABLE action ${actionName(command)}`);
    }
  }
}

async function alterWithPartitions(
  id: number,
  commands: readonly AlterTableCmd[],
  only: boolean,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  for (const command of commands) requireFitsPartitions(table, command, only, env);
  const since = env.transaction.newId();
  const inherited = commands.filter(({ subtype }) => REACHES_PARTITIONS.test(subtype!));
  const descendants = only ? [] : descendantsOf(table, env.catalog);
  await new Alteration(id, context).run(commands);
  for (const child of descendants) await new Alteration(child.id, context).run(inherited);
  await passColumnsDown(id, context);
  await passRulesDown(id, context, since, only);
}

export const alterTableHandler = definition<AlterTableStmt>(
  ({ objtype }) => alterTag(objtype!),
  async (statement, context) => {
    if (statement.objtype === 'OBJECT_TYPE') return alterComposite(statement, context.env);
    const record = objectToAlter(statement.objtype!, statement, context.env);
    if (!record) return;
    const commands = nodesAs(statement.cmds, 'AlterTableCmd');
    for (const command of commands) requireAlterable(record, command);
    if (record.type === 'table' && (record.partitionBy ?? record.partitionOf))
      await alterWithPartitions(record.id, commands, !statement.relation!.inh, context);
    else await new Alteration(record.id, context).run(commands);
  },
  ({ relation }, env) => isTemporaryRelation(relation, env),
);
