/** EXPLAIN: the bound query after the executor's passes, printed in the shape of a Postgres plan. */

import type { ExplainStmt, Node } from '@pgsql/types';
import type { TableDidget } from '../../didgets/records.js';
import { rowStreamOf } from '../../engine/value-rows.js';
import { boundStatement } from '../../executor/index.js';
import { explainPasses } from '../../executor/passes.js';
import type { ResultColumn, StatementContext, StatementHandler } from '../../executor/statement.js';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import type { PlannedRead } from '../../planner/rewrite/pushdown/plan-reads.js';
import type { Query } from '../../planner/tree/query.js';
import { transformer } from '../../planner/tree/traverse.js';
import { T } from '../../types/builtin-types.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { booleanOption, optionText } from '../option-values.js';
import { json, textLines, xml, yaml, type Report } from './formats.js';
import { PlanBuilder, related } from './plan-builder.js';
import { planNode, type PlanNode } from './plan-node.js';
import { remoteTablesOf } from '../../executor/remote-tables.js';

const FORMATS = new Map<string, (report: Report) => string[]>([
  ['text', textLines],
  ['json', (report) => [json(report)]],
  ['xml', (report) => [xml(report)]],
  ['yaml', (report) => [yaml(report)]],
]);
const FLAGS = ['analyze', 'verbose', 'costs', 'settings', 'buffers', 'wal', 'timing', 'summary'];

function formatOf({ options }: ExplainStmt): string {
  let format = 'text';
  for (const option of nodesAs(options, 'DefElem')) {
    const { defname = '', location } = option;
    if (defname === 'format') format = optionText(option);
    else if (!FLAGS.includes(defname))
      throw new PgError('syntax_error', `unrecognized EXPLAIN option "${defname}"`, { location });
    if (!FORMATS.has(format))
      throw new PgError('invalid_parameter_value', `unrecognized value for EXPLAIN option "format": "${format}"`, {
        location,
      });
  }
  return format;
}

function columnsOf(statement: ExplainStmt): ResultColumn[] {
  return [{ name: 'QUERY PLAN', type: formatOf(statement) === 'json' ? T.json : T.text }];
}

/** The statement that has a plan, inside any that only wraps it. */
function planned(node: Node): Node {
  const inner = nodeAs(node, 'CreateTableAsStmt')?.query ?? nodeAs(node, 'DeclareCursorStmt')?.query;
  if ('RefreshMatViewStmt' in node) throw unsupported('EXPLAIN REFRESH MATERIALIZED VIEW');
  return inner ?? node;
}

async function planOfQuery(given: Query, context: StatementContext): Promise<PlanNode> {
  const remote: PlannedRead[] = [];
  const query = await explainPasses(given, { statement: context, remote });
  const tables: TableDidget[] = [];
  transformer({ source: (node) => void (node.kind === 'table' && tables.push(node.relation.record)) }).query(query);
  const sizes = await context.env.transaction.tableSizes(tables);
  return new PlanBuilder(context.env, context.parameters, sizes, remote).query(query);
}

async function planOf(node: Node, context: StatementContext): Promise<PlanNode> {
  const execute = nodeAs(node, 'ExecuteStmt');
  if (execute) {
    const prepared = await context.prepared(execute);
    return planOf(prepared.node, prepared.context);
  }
  const bound = boundStatement(node, context.env, context.parameterTypes);
  const { command, steps, changes, result } = bound;
  const remote = await remoteTablesOf(context)?.planWrite(bound, context);
  const parts: PlanNode[] = [];
  for (const step of remote?.isWhole ? [] : steps) parts.push(await planOfQuery(step.query, context));
  if (command === 'SELECT') {
    const plan = await planOfQuery(result!, context);
    return {
      ...plan,
      children: [...parts.map((part, i) => related(part, 'InitPlan', `InitPlan ${i + 1}`)), ...plan.children],
    };
  }
  const name = (changes.find(({ counted }) => counted) ?? changes.at(0))?.table.name ?? '';
  const operation = command[0] + command.slice(1).toLowerCase();
  return planNode('ModifyTable', parts, {
    title: `${operation} on ${quoteIdentifier(name)}`,
    identity: { Operation: operation, 'Relation Name': name, Alias: name },
    details: remote?.details,
    width: 0,
  });
}

async function countRows(node: Node, context: StatementContext): Promise<number> {
  const { rows } = await context.run(nodeAs(node, 'DeclareCursorStmt')?.query ?? node);
  context.onEnd(() => rows?.stream.close());
  let count = 0;
  for (let batch; (batch = await rows?.stream.next());) count += batch.rowCount;
  return count;
}

export const explainHandler: StatementHandler<ExplainStmt> = {
  describe(statement, env, types) {
    const node = planned(statement.query!);
    return {
      parameterTypes: 'ExecuteStmt' in node ? [] : boundStatement(node, env, types).parameterTypes,
      columns: columnsOf(statement),
    };
  },
  async run(statement, context) {
    const columns = columnsOf(statement);
    const options = nodesAs(statement.options, 'DefElem');
    const flag = (name: string, absent = false): boolean =>
      booleanOption(
        options.findLast(({ defname }) => defname === name),
        absent,
      );
    const analyze = flag('analyze');
    const needless = ['timing', 'wal'].find((name) => flag(name) && !analyze);
    if (needless)
      throw new PgError('invalid_parameter_value', `EXPLAIN option ${needless.toUpperCase()} requires ANALYZE`);
    const start = performance.now();
    const plan = await planOf(planned(statement.query!), context);
    const planning = performance.now() - start;
    const rows = analyze ? await countRows(statement.query!, context) : undefined;
    const ms = performance.now() - start - planning;
    const report: Report = {
      plan,
      costs: flag('costs', true),
      actual: rows === undefined ? undefined : { rows, ms: flag('timing', true) ? ms : undefined },
      summary: flag('summary', analyze) ? { 'Planning Time': planning, ...(analyze && { 'Execution Time': ms }) } : {},
    };
    const lines = FORMATS.get(formatOf(statement))!(report);
    return {
      tag: 'EXPLAIN',
      rows: {
        columns,
        stream: rowStreamOf(
          [columns[0].type],
          lines.map((line) => [line]),
        ),
      },
    };
  },
};
