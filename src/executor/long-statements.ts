import type { InsertStmt, Node } from '@pgsql/types';
import type { Environment } from '../catalog/environment.js';
import type { Stage } from '../didgets/change-set.js';
import { withSampledLists, type LongList } from '../planner/bind/long-lists.js';
import { bindStatement, RowsNeeded } from '../planner/bind/index.js';
import { shapeOf, STAGED_VALUES } from '../planner/bind/writes/staged-values.js';
import { longInsertOf, mayHaveLongLists, type LongInsert } from '../planner/parse/long-text.js';
import { nodeAs } from '../planner/parse/syntax.js';
import type { Query, Values } from '../planner/tree/query.js';
import { yieldIfDue } from '../scheduling/time-slice.js';
import { nested } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { queryRows, quickRows } from './run-query.js';
import type { StatementContext } from './statement.js';

/** The engine gives and takes rows best in chunks of this many. */
const BATCH_ROWS = 2048;

/** How many items of a list are bound at a time. */
const PART_ITEMS = 256;

/**
 * Binds and stages the many literals of a long statement a part at a time, so that other sessions are served in
 * between. Gives the statement to run in its place, which for most statements is the same one.
 */
export async function withLiteralsStaged(node: Node, context: StatementContext): Promise<Node> {
  const long = longInsertOf(node);
  if (long) return stageInsertedRows(long, context);
  if (mayHaveLongLists(node)) await stageLists(node, context);
  return node;
}

/** Describes a statement with no need to bind all its literals. */
export function describeFromSample<Result>(
  node: Node,
  env: Environment,
  describe: (node: Node) => Promise<Result>,
): Promise<Result> {
  const sample = longInsertOf(node)?.sample ?? node;
  return mayHaveLongLists(node)
    ? withSampledLists(env, () => describe(sample)).then(({ bound }) => bound)
    : describe(sample);
}

async function stageLists(node: Node, context: StatementContext): Promise<void> {
  const { env, parameterTypes } = context;
  let lists: LongList[] = [];
  try {
    ({ lists } = await withSampledLists(env, () => bindStatement(node, env, parameterTypes)));
  } catch (error) {
    if (!(error instanceof RowsNeeded)) throw error;
  }
  for (const list of lists) {
    // A foreign server can be sent a list, and not a stage.
    if (list.binding.accesses.some(({ record }) => record.subtype === 'connector')) return;
    list.stage = await stageParts(partsOf(list.items), (part) => list.bindPart(part), context);
  }
}

function* partsOf(items: readonly Node[]): Generator<Node[]> {
  for (let start = 0; start < items.length; start += PART_ITEMS) yield items.slice(start, start + PART_ITEMS);
}

function stageParts(
  parts: Iterable<Node[]>,
  bindPart: (part: readonly Node[]) => Values,
  context: StatementContext,
): Promise<Stage> {
  const { transaction, signal } = context.env;
  async function* batches(): AsyncGenerator<Row[]> {
    const batch: Row[] = [];
    for (const part of parts) {
      const values = bindPart(part);
      batch.push(...(quickRows(values, context) ?? (await queryRows(values, context))));
      if (batch.length >= BATCH_ROWS) yield batch.splice(0, BATCH_ROWS);
      await yieldIfDue(signal);
    }
    yield batch;
  }
  const fields = bindPart([]).columns.map(({ type }, i) => ({ name: `s${i}`, type: nested(type) }));
  return transaction.load(fields, batches);
}

async function stageInsertedRows(long: LongInsert, context: StatementContext): Promise<Node> {
  const { env } = context;
  const insert = nodeAs(long.sample, 'InsertStmt')!;
  const syntax = nodeAs(insert.selectStmt, 'SelectStmt')!;
  const sample = syntax.valuesLists!;
  // Defaults may draw from sequences, so a statement that will be refused is refused first.
  const { changes } = bindStatement(long.sample, env);
  if (env.readOnly) await context.beginWrite('INSERT', { temporary: changes[0].table.record.subtype === 'temporary' });

  // With the sample before it, each part lists the same columns.
  const bindPart = (rows: readonly Node[]): Values => {
    const plain: InsertStmt = { ...insert, onConflictClause: undefined, returningList: undefined };
    plain.selectStmt = { SelectStmt: { ...syntax, valuesLists: [...sample, ...rows] } };
    const values = valuesIn(bindStatement({ InsertStmt: plain }, env).steps[0].query)!;
    return { ...values, rows: values.rows.slice(sample.length) };
  };
  const stage = await stageParts(long.parts(), bindPart, context);
  const staged = { ...syntax };
  STAGED_VALUES.set(staged, { stage, shape: shapeOf(bindPart([])) });
  return { InsertStmt: { ...insert, selectStmt: { SelectStmt: staged } } };
}

function valuesIn(query: Query): Values | undefined {
  if (query.kind === 'values') return query;
  const source = query.kind === 'select' ? query.from.at(0) : undefined;
  return source?.kind === 'subquery' ? valuesIn(source.query) : undefined;
}
