import type { InsertStmt, Node } from '@pgsql/types';
import { bindStatement } from '../planner/bind/index.js';
import { shapeOf, STAGED_VALUES } from '../planner/bind/writes/staged-values.js';
import { longValuesOf } from '../planner/parse/long-text.js';
import { nodeAs } from '../planner/parse/syntax.js';
import type { Query, Values } from '../planner/tree/query.js';
import { yieldIfDue } from '../scheduling/time-slice.js';
import { nested } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { queryRows, quickRows } from './run-query.js';
import type { StatementContext } from './statement.js';

/** The engine gives and takes rows best in chunks of this many. */
const BATCH_ROWS = 2048;

/**
 * Binds and evaluates the rows of a long INSERT ... VALUES a part at a time, so that other sessions are served in
 * between, and stages them. Gives the statement that inserts from the stage. Any other statement comes back as it is.
 */
export async function withStagedValues(node: Node, context: StatementContext): Promise<Node> {
  const parts = longValuesOf(node);
  if (!parts) return node;
  const { env } = context;
  const insert = nodeAs(node, 'InsertStmt')!;
  const syntax = nodeAs(insert.selectStmt, 'SelectStmt')!;
  const sample = syntax.valuesLists!;
  // Defaults may draw from sequences, so a statement that will be refused is refused first.
  const { changes } = bindStatement(node, env);
  if (env.readOnly) await context.beginWrite('INSERT', { temporary: changes[0].table.record.subtype === 'temporary' });

  // With the sample before it, each part lists the same columns.
  const bindPart = (rows: readonly Node[]): Values => {
    const plain: InsertStmt = { ...insert, onConflictClause: undefined, returningList: undefined };
    plain.selectStmt = { SelectStmt: { ...syntax, valuesLists: [...sample, ...rows] } };
    const values = valuesIn(bindStatement({ InsertStmt: plain }, env).steps[0].query)!;
    return { ...values, rows: values.rows.slice(sample.length) };
  };
  const head = bindPart([]);
  async function* batches(): AsyncGenerator<Row[]> {
    const batch: Row[] = [];
    for (const part of parts!) {
      const values = bindPart(part);
      batch.push(...(quickRows(values, context) ?? (await queryRows(values, context))));
      if (batch.length >= BATCH_ROWS) yield batch.splice(0, BATCH_ROWS);
      await yieldIfDue(env.signal);
    }
    yield batch;
  }
  const fields = head.columns.map(({ type }, i) => ({ name: `s${i}`, type: nested(type) }));
  const stage = await env.transaction.load(fields, batches);
  const staged = { ...syntax };
  STAGED_VALUES.set(staged, { stage, shape: shapeOf(head) });
  return { InsertStmt: { ...insert, selectStmt: { SelectStmt: staged } } };
}

function valuesIn(query: Query): Values | undefined {
  if (query.kind === 'values') return query;
  const source = query.kind === 'select' ? query.from.at(0) : undefined;
  return source?.kind === 'subquery' ? valuesIn(source.query) : undefined;
}
