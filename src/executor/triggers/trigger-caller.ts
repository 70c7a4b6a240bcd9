import type { Environment } from '../../catalog/environment.js';
import type { Relation, Table } from '../../didgets/catalog.js';
import type { SqlTriggerDidget, TriggerEvent } from '../../didgets/program-records.js';
import { triggerDepths } from '../../functions/system/triggers.js';
import { bindStoredScalar, type BoundScalar } from '../../planner/bind/index.js';
import { routineByOid } from '../../planner/bind/user-calls.js';
import { triggersFor } from '../../planner/bind/writes/triggers.js';
import { compileExpression, type Evaluator } from '../../planner/evaluate.js';
import type { TypedValue } from '../../planner/plpgsql/host.js';
import { runTask } from '../../planner/plpgsql/host.js';
import { callTrigger } from '../../planner/plpgsql/index.js';
import { constant } from '../../planner/tree/build.js';
import { substitute } from '../../planner/tree/slots.js';
import { T } from '../../types/builtin-types.js';
import { arrayOf, type PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { hosting } from '../routines/host.js';
import { evaluateExpressions } from '../run-query.js';
import type { StatementContext } from '../statement.js';

/** The triggers that fire for one event in this session, in order of name. */
export function firingTriggers(
  event: Parameters<typeof triggersFor>[1],
  { catalog, settings, transaction }: Environment,
): SqlTriggerDidget[] {
  const triggers = triggersFor(catalog, event);
  if (triggers.length === 0) return triggers;
  const isReplica = transaction.replica || settings.get('session_replication_role') === 'replica';
  return triggers.filter(({ firing }) => firing === 'always' || (firing === 'replica') === isReplica);
}

/** Calls one trigger of one relation, for any number of rows. */
export class TriggerCaller {
  private readonly condition: BoundScalar | undefined;
  private readonly compiled: Evaluator | undefined;
  private readonly fixed: Record<string, TypedValue>;
  private readonly rowType: PgType;

  constructor(
    readonly trigger: SqlTriggerDidget,
    private readonly relation: Relation,
    private readonly event: TriggerEvent,
    env: Environment,
  ) {
    this.condition = trigger.when && bindStoredScalar(trigger.when, env, { table: relation as Table, of: 'trigger' });
    this.compiled = this.condition && compileExpression(this.condition.expression, env);
    this.rowType = env.catalog.type({ oid: relation.record.rowType, typmod: -1 })!;
    const name = (value: string): TypedValue => ({ type: T.name, value });
    const text = (value: string): TypedValue => ({ type: T.text, value: value.toUpperCase() });
    this.fixed = {
      tg_name: name(trigger.name),
      tg_when: text(trigger.timing),
      tg_level: text(trigger.subtype),
      tg_op: text(event),
      tg_relid: { type: T.oid, value: relation.id },
      tg_relname: name(relation.name),
      tg_table_name: name(relation.name),
      tg_table_schema: name(relation.schema.name),
      tg_nargs: { type: T.int4, value: trigger.arguments.length },
      // Like the catalog's vectors, it counts from 0.
      tg_argv: {
        type: { ...arrayOf(T.text), vector: true },
        value: trigger.arguments.length > 0 ? trigger.arguments : null,
      },
    };
  }

  async applies(old: Row | null, fresh: Row | null, context: StatementContext): Promise<boolean> {
    if (!this.condition) return true;
    const { expression, old: oldSource, source } = this.condition;
    const cells = [
      ...oldSource!.columns.map((slot, at) => [slot, old?.[at] ?? null] as const),
      ...source!.columns.map((slot, at) => [slot, fresh?.[at] ?? null] as const),
    ];
    if (this.compiled)
      return this.compiled({ parameters: [], slots: new Map(cells.map(([{ id }, value]) => [id, value])) }) === true;
    const known = new Map(cells.map(([{ id, type }, value]) => [id, constant(value, type)]));
    return (await evaluateExpressions([substitute(expression, known)], context))[0] === true;
  }

  /** Gives the row that the function returns. */
  async call(old: Row | null, fresh: Row | null, context: StatementContext): Promise<Row | null> {
    const { trigger, relation, event, rowType } = this;
    const { record, implementation } = routineByOid(trigger.routine, context.env);
    if (implementation.kind === 'trigger')
      return implementation.fire({ trigger, relation, event, old, new: fresh }, context.env);
    const special = { ...this.fixed, old: { type: rowType, value: old }, new: { type: rowType, value: fresh } };
    const { statement } = context.env;
    const depth = triggerDepths.get(statement) ?? 0;
    triggerDepths.set(statement, depth + 1);
    try {
      return await hosting(record!, context, (host) => runTask(callTrigger(record!, special, host)));
    } finally {
      triggerDepths.set(statement, depth);
    }
  }
}
