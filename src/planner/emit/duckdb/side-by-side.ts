/** Turns calls into rows, as Postgres does: side by side, with NULLs for those that end before the longest. */
import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf } from '../../../functions/lowering/containers.js';
import { MOST_SET_ROWS } from '../../../functions/lowering/indexed-sets.js';
import { asTextForm } from '../../../functions/lowering/numeric-forms.js';
import { computationOf } from '../../../functions/registry/implementation.js';
import type { IndexedSet } from '../../../functions/registry/routine.js';
import { T } from '../../../types/builtin-types.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Expression } from '../../tree/expression.js';
import { emitCall, emitCallNode, loweringFor } from './calls.js';
import { raise, type Context } from './context.js';
import { emitExpression } from './descend.js';
import { Layer, type Clauses } from './rows.js';
import { afterSizeCheck } from './size-checks.js';

interface Options {
  /** Calls that give no rows give one of NULLs. */
  readonly padded: boolean;
  /** Adds a last item, which numbers the rows from 1. */
  readonly numbered: boolean;
}

interface Expansion {
  readonly clauses: Clauses;
  readonly items: Operand[];
}

type RowSet = { readonly type: PgType } & ({ readonly list: EngineSql } | IndexedSet);

/** The positions of an indexed set are made a block at a time. */
const BLOCK_ROWS = 1024;

export function sideBySide(
  context: Context,
  calls: readonly Expression[],
  input: Clauses,
  options: Options,
): Expansion {
  const layer = new Layer(context);
  const sets = calls.map((call) => setOf(context, call, layer));
  const below = layer.over(input);
  const lists = sets.filter((set) => 'list' in set);
  if (lists.length === sets.length) return unnestLists(context, lists, below, options);
  return walkPositions(context, sets.map(asIndexed), below, options);
}

/** What it gives reads only the columns of `layer`. */
function setOf(context: Context, call: Expression, layer: Layer): RowSet {
  const asList = (list: Operand): RowSet => ({ list: layer.add(list.sql), type: elementOf(list.type) });
  if (call.kind !== 'call' || !call.routine.returnsSet) {
    const value = emitExpression(context, call);
    return { list: layer.add(esql`[${value.sql}]`), type: value.type };
  }
  const { indexer } = computationOf(call.routine);
  if (!indexer) return asList(emitCallNode(context, call));

  const args = call.args.map((arg) => layer.earlier.hold(emitExpression(context, arg)));
  const list = (): Operand => emitCall(context, call.routine, args, call.type);
  const site = { env: context.env, argTypes: args.map((arg) => arg.type), returns: asTextForm(call.type) };
  const hasNull = args.some((arg) => arg.constant === null);
  const set = hasNull ? undefined : indexer(args, loweringFor(context, site, { fallback: () => list().sql }));
  return set ? { ...set, count: layer.add(set.count), type: site.returns } : asList(list());
}

function asIndexed(set: RowSet): IndexedSet & { type: PgType } {
  if (!('list' in set)) return set;
  return { type: set.type, count: esql`len(${set.list})`, item: (index) => esql`${set.list}[${index} + 1]` };
}

const unnest = (list: EngineSql): EngineSql => esql`unnest(${list})`.marked('makesRows');

function unnestLists(
  context: Context,
  sets: readonly { list: EngineSql; type: PgType }[],
  input: Clauses,
  { padded, numbered }: Options,
): Expansion {
  const layer = new Layer(context);
  const lengths = joinSql(sets.map(({ list }) => esql`len(${list})`));
  const numbers = numbered ? [{ list: esql`range(1, greatest(${lengths}) + 1)`, type: T.int8 }] : [];
  const items = [...sets, ...numbers].map(({ list, type }) => ({
    sql: layer.add(unnest(padded ? esql`CASE WHEN len(${list}) > 0 THEN ${list} ELSE [NULL] END` : list)),
    type,
  }));
  return { clauses: layer.over(input), items };
}

function walkPositions(
  context: Context,
  sets: readonly (IndexedSet & { type: PgType })[],
  input: Clauses,
  { padded, numbered }: Options,
): Expansion {
  const [totals, blocks, positions, values] = Array.from({ length: 4 }, () => new Layer(context));
  const longest = esql`greatest(${joinSql(sets.map(({ count }) => count))})`;
  const total = totals.add(esql`greatest(${longest}, ${Number(padded)})`);
  const bytes = esql`${total} // ${BLOCK_ROWS} * 8`;
  const starts = afterSizeCheck(esql`range(0, ${total}, ${BLOCK_ROWS})`, { bound: bytes, exact: bytes });
  const start = blocks.add(unnest(starts));
  const tooMany = raise('program_limit_exceeded', `a series cannot have more than ${MOST_SET_ROWS} rows`);
  const end = esql`CASE WHEN ${start} < ${MOST_SET_ROWS} THEN least(${start} + ${BLOCK_ROWS}, ${total}) ELSE ${tooMany} END`;
  const index = positions.add(unnest(esql`range(${start}, ${end})`));

  const numbers = { count: longest, item: () => esql`${index} + 1`, type: T.int8 };
  const mayBePastEnd = padded || sets.length > 1;
  const items = [...sets, ...(numbered ? [numbers] : [])].map((set) => {
    const item = set.item(index);
    return {
      sql: values.add(mayBePastEnd ? esql`CASE WHEN ${index} < ${set.count} THEN ${item} END` : item),
      type: set.type,
    };
  });
  return { clauses: values.over(positions.over(blocks.over(totals.over(input)))), items };
}
