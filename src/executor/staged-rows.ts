import type { Stage } from '../didgets/change-set.js';
import { esql } from '../engine/engine-sql.js';
import { runsInExecutor } from '../functions/registry/implementation.js';
import { routineWithSignature } from '../functions/registry/registry.js';
import { allOf, is, reference, select } from '../planner/tree/build.js';
import type { Call, Case, Expression, Slot } from '../planner/tree/expression.js';
import type { Cte, Query, Source } from '../planner/tree/query.js';
import { freshSlot, slotsRead, substitute } from '../planner/tree/slots.js';
import { findExpression, mapExpression } from '../planner/tree/traverse.js';
import { T } from '../types/builtin-types.js';
import { unsupported } from '../types/pg-error.js';

export interface RowRunner {
  stage(query: Query): Promise<Stage>;
  /** Takes a stage of row numbers and arguments, and gives one of row numbers and results. */
  call(call: Call, args: Stage): Promise<Stage>;
}

/** A call that the engine cannot make, and that one run for the whole statement would not stand for. */
export function isRowCall(node: Expression): node is Call {
  if (node.kind !== 'call') return false;
  const { returnsSet, volatility } = node.routine;
  if (!runsInExecutor(node.routine) || returnsSet) return false;
  const varies = (part: Expression): boolean => part.kind === 'call' && part.routine.returnsSet;
  return volatility === 'volatile' || slotsRead(node.args).size > 0 || !!findExpression(node, varies);
}

/** Numbered rows, which gain a column for each call that is made on them. */
export class StagedRows {
  private constructor(
    public source: Source,
    readonly number: Slot,
    private readonly ctes: readonly Cte[],
    private readonly runner: RowRunner,
  ) {}

  /** `columns` are the slots under which the query's columns will be read. */
  static async of(query: Query, runner: RowRunner, columns = query.columns): Promise<StagedRows> {
    const rows = await runner.stage(query);
    const number = freshSlot(T.int8);
    const stage: Stage = {
      sql: esql`(SELECT row_number() OVER () AS n, * FROM ${rows.sql})`,
      columns: [{ name: 'n', type: T.int8 }, ...rows.columns],
      rowCount: rows.rowCount,
    };
    const source: Source = { kind: 'stage', alias: 'rows', stage, columns: [number, ...columns] };
    return new StagedRows(source, number, query.ctes, runner);
  }

  /** Makes the calls in an expression for the rows that pass `guards`, and gives the expression that reads their results. */
  async resolve(node: Expression, guards: readonly Expression[] = []): Promise<Expression> {
    if (!findExpression(node, isRowCall)) return node;
    if (node.kind === 'case') return this.resolveCase(node, guards);
    if (node.kind === 'anyValue') throw unsupported('calling this function in a comparison with a 3D column');

    const children: Expression[] = [];
    const same = <Node>(each: Node): Node => each;
    mapExpression(node, { expression: (child) => (children.push(child), child), query: same, source: same });
    const resolved = new Map<Expression, Expression>();
    const reached = [...guards];
    if (node.kind === 'aggregate' && node.filter) {
      resolved.set(node.filter, await this.resolve(node.filter, guards));
      reached.push(resolved.get(node.filter)!);
    }
    for (const child of children.filter((each) => !resolved.has(each))) {
      const value = await this.resolve(child, reached);
      resolved.set(child, value);
      if (node.kind === 'coalesce') reached.push(is(value, 'null'));
      if (node.kind === 'and' || node.kind === 'or')
        reached.push(is(value, node.kind === 'and' ? 'false' : 'true', true));
    }
    const whole = mapExpression(node, { expression: (child) => resolved.get(child)!, query: same, source: same });
    return isRowCall(node) ? this.call(whole as Call, guards) : whole;
  }

  private async resolveCase(node: Case, guards: readonly Expression[]): Promise<Expression> {
    const subject = new Map(node.subject && [[node.subject.slot.id, await this.resolve(node.subject.value, guards)]]);
    const reached = [...guards];
    const branches = [];
    for (const branch of node.branches) {
      const condition = await this.resolve(substitute(branch.condition, subject), reached);
      branches.push({ condition, result: await this.resolve(branch.result, [...reached, condition]) });
      reached.push(is(condition, 'true', true));
    }
    return { ...node, subject: undefined, branches, otherwise: await this.resolve(node.otherwise, reached) };
  }

  private async call(call: Call, guards: readonly Expression[]): Promise<Expression> {
    // A guard is worked out here and again in the query, so it must give the same both times.
    if (
      guards.some((guard) =>
        findExpression(guard, (part) => part.kind === 'call' && part.routine.volatility === 'volatile', true),
      )
    )
      throw unsupported(`calling ${call.routine.name} under a condition that is volatile`, { location: call.location });
    const targets = [reference(this.number), ...call.args].map((expression) => ({
      slot: freshSlot(expression.type),
      expression,
    }));
    const rows = select(targets, { ctes: this.ctes, from: [this.source], where: allOf(guards) });
    const stage = await this.runner.call(call, await this.runner.stage(rows));

    const [number, result] = [freshSlot(T.int8), freshSlot(call.type)];
    const args = [reference(this.number), reference(number)];
    this.source = {
      kind: 'join',
      type: 'left',
      left: this.source,
      right: { kind: 'stage', alias: 'results', stage, columns: [number, result] },
      condition: { kind: 'call', type: T.bool, routine: routineWithSignature('int8 = int8'), args },
    };
    return reference(result);
  }
}
