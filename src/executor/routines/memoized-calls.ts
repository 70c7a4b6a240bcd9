/**
 * Calls of functions that run SQL, wherever in a query they stand: in a join's condition, a lateral item or a
 * correlated subquery. The engine cannot wait for such a call. So the query is probed: each call gives NULL and notes
 * its arguments, those calls are made, and the probe is run again until it asks for nothing new. The query itself then
 * finds every result ready. This is only for functions that may be called once for each distinct argument.
 */

import { serialize } from 'node:v8';
import type { Environment } from '../../catalog/environment.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import { computed } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { catches } from '../../planner/plpgsql/errors.js';
import type { CallTypes } from '../../planner/plpgsql/index.js';
import { constant } from '../../planner/tree/build.js';
import type { Call, Expression } from '../../planner/tree/expression.js';
import type { Query } from '../../planner/tree/query.js';
import { slotsRead } from '../../planner/tree/slots.js';
import { findExpression, mapExpression, transformer, type Mapper } from '../../planner/tree/traverse.js';
import { stackDepthExceeded } from '../../types/limits.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { Row, Value } from '../../types/value.js';
import type { PassContext } from '../passes.js';
import type { StatementContext } from '../statement.js';
import { callUserRoutine } from './call-user-routine.js';
import { isRepeatableCall } from './repeatable.js';

type Outcome = { readonly value: Value } | { readonly error: PgError };

/** Each probe can follow one more call whose arguments depend on another's result. */
const MOST_PROBES = 1000;

class Memo {
  readonly wanted = new Map<string, Row>();
  private readonly outcomes = new Map<string, Outcome>();

  constructor(
    private readonly record: RoutineDidget,
    private readonly types: CallTypes,
  ) {}

  /** An error counts only if the query meets it: a probe may ask for a call that the query would not make. */
  result(args: Row, isProbe: boolean): Value {
    const key = serialize(args).toString('latin1');
    const outcome = this.outcomes.get(key);
    if (outcome && 'error' in outcome) throw outcome.error;
    if (outcome) return outcome.value;
    if (!isProbe) throw unsupported(`calling ${this.record.name} here on a value that is volatile`);
    this.wanted.set(key, args);
    return null;
  }

  async fill(context: StatementContext): Promise<void> {
    for (const [key, args] of this.wanted) {
      const call = (): Promise<Value> => callUserRoutine(this.record, args, this.types, context);
      this.outcomes.set(key, await outcomeOf(call, context));
    }
    this.wanted.clear();
  }
}

async function outcomeOf(work: () => Promise<Value>, context: StatementContext): Promise<Outcome> {
  try {
    return { value: await context.subtransaction(work) };
  } catch (error) {
    if (error instanceof PgError && catches('others', error)) return { error };
    throw error;
  }
}

/** By the routine that stands in the query. */
const memos = new WeakMap<Routine, Memo>();

function reading(memo: Memo, call: Call, isProbe: boolean): Call {
  const evaluate = (...args: Value[]): Value => memo.result(args, isProbe);
  const routine: Routine = { ...call.routine, volatility: 'stable', implementation: computed({ evaluate }) };
  if (!isProbe) memos.set(routine, memo);
  return { ...call, routine };
}

/** Turns the calls that can be memoized into scalar UDFs. `fillMemos` must see the query before it runs. */
export function withMemoizedCalls(query: Query, env: Environment): Query {
  const mapper: Mapper = transformer({
    expression(node) {
      if (node.kind !== 'call' || node.routine.implementation.kind !== 'userDefined') return undefined;
      const isVolatile = node.args.some((arg) => findExpression(arg, (part) => hasEffects(part, env), true));
      if (slotsRead(node.args).size === 0 || isVolatile || hasEffects(node, env)) return undefined;
      const memo = new Memo(node.routine.record!, { argTypes: node.args.map(({ type }) => type), returns: node.type });
      return reading(memo, { ...node, args: node.args.map((arg) => mapper.expression(arg)) }, false);
    },
  });
  return mapper.query(query);
}

function hasEffects(node: Expression, env: Environment): boolean {
  if (node.kind !== 'call' || node.routine.volatility !== 'volatile') return false;
  return !node.routine.record || !isRepeatableCall(node.routine.record, env.catalog);
}

export async function fillMemos(query: Query, { statement, stage }: PassContext): Promise<void> {
  if (statement.env.catalog.all('routine').length === 0) return;
  const found = new Set<Memo>();
  const mapper: Mapper = transformer({
    expression(node) {
      // A probe must draw no number from a sequence.
      if (node.kind === 'call' && !node.routine.returnsSet && hasEffects(node, statement.env))
        return constant(null, node.type);
      const memo = node.kind === 'call' ? memos.get(node.routine) : undefined;
      if (!memo) return undefined;
      found.add(memo);
      return reading(memo, mapExpression(node, mapper) as Call, true);
    },
  });
  const probe = mapper.query(query);
  for (let probes = 0; found.size > 0; probes++) {
    if (probes === MOST_PROBES) throw stackDepthExceeded();
    await outcomeOf(() => stage(probe).then(() => null), statement);
    if ([...found].every(({ wanted }) => wanted.size === 0)) return;
    for (const memo of found) await memo.fill(statement);
  }
}
