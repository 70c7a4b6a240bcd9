import type { CommonTableExpr, Node, RangeVar, SelectStmt } from '@pgsql/types';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { parseExpression } from '../parse/parse.js';
import { names, nodeAs, nodesAs } from '../parse/syntax.js';
import { isStar } from './columns.js';
import { bindSelectStatement } from './descend.js';
import type { Scope } from './scope.js';

/** A column that SEARCH or CYCLE adds. `step` may read the column's value in the row before, under its own name. */
interface Trace {
  readonly name: string;
  readonly first: Node;
  readonly step: Node;
}

const target = (val: Node, name?: string): Node => ({ ResTarget: { val, name } });
const column = (...parts: string[]): Node => parseExpression(parts.map(quoteIdentifier).join('.'));

/** A recursive query with SEARCH or CYCLE, as the plain UNION that the standard defines it by. */
export function withTraceColumns(cte: CommonTableExpr, scope: Scope): SelectStmt {
  const { location, ctename, cycle_clause: cycle } = cte;
  const union = nodeAs(cte.ctequery, 'SelectStmt')!;
  const self =
    union.op === 'SETOP_UNION' && scope.ctes?.has(ctename!)
      ? selfReference(union.rarg?.fromClause, ctename!)
      : undefined;
  if (!self) throw new PgError('syntax_error', 'WITH query is not recursive', { location });
  const step = union.rarg!;
  const alias = self.alias?.aliasname ?? ctename!;
  const stars = nodesAs(step.targetList, 'ResTarget')
    .flatMap(({ val }) => nodeAs(val, 'ColumnRef') ?? [])
    .filter(isStar);
  if (step.groupClause ?? stars.find(({ fields }) => (names(fields).at(-1) ?? alias) === alias)) {
    throw unsupported('SEARCH or CYCLE with "*" or GROUP BY in the recursive term', { location });
  }

  const aliases = names(cte.aliascolnames);
  const columns = bindSelectStatement(union.larg!, scope).columns.map(({ name }, at) => aliases[at] ?? name);
  const traces = tracesOf(cte, columns);
  const added = traces.map(({ name }) => name);
  const taken = added.find((name, at) => [...columns, ...added.slice(0, at)].includes(name));
  if (taken !== undefined)
    throw new PgError('syntax_error', `column name "${taken}" already used in WITH query column list`, { location });

  const over = (subquery: SelectStmt, given: readonly string[], side: 'first' | 'step'): SelectStmt => ({
    op: 'SETOP_NONE',
    targetList: [
      ...columns.map((name) => target(column(name))),
      ...traces.map((trace) => target(trace[side], trace.name)),
    ],
    fromClause: [
      {
        RangeSubselect: {
          subquery: { SelectStmt: subquery },
          alias: { aliasname: 'term', colnames: given.map((sval) => ({ String: { sval } })) },
        },
      },
    ],
  });
  const carrying = {
    ...step,
    targetList: [...(step.targetList ?? []), ...added.map((name) => target(column(alias, name)))],
  };
  const whereClause: Node | undefined = cycle && {
    A_Expr: {
      kind: 'AEXPR_OP',
      name: [{ String: { sval: '<>' } }],
      lexpr: column(cycle.cycle_mark_column!),
      rexpr: cycle.cycle_mark_value,
    },
  };
  return {
    ...union,
    larg: over(union.larg!, columns, 'first'),
    rarg: { ...over(carrying, [...columns, ...added], 'step'), whereClause },
  };
}

function selfReference(items: readonly Node[] | undefined, name: string): RangeVar | undefined {
  return items
    ?.map((item) =>
      'JoinExpr' in item ? selfReference([item.JoinExpr.larg!, item.JoinExpr.rarg!], name) : nodeAs(item, 'RangeVar'),
    )
    .find((table) => table?.relname === name && !table.schemaname);
}

function tracesOf(
  { search_clause: search, cycle_clause: cycle, location }: CommonTableExpr,
  columns: readonly string[],
): Trace[] {
  const listed = (nodes: Node[] | undefined, what: string): string => {
    const list = names(nodes);
    for (const [at, name] of list.entries()) {
      if (!columns.includes(name))
        throw new PgError('syntax_error', `${what} column "${name}" not in WITH query column list`, { location });
      if (list.indexOf(name) < at)
        throw new PgError('duplicate_column', `${what} column "${name}" specified more than once`, { location });
    }
    return list.map(quoteIdentifier).join(', ');
  };
  const path = (name: string, keys: string): Trace => ({
    name,
    first: parseExpression(`ARRAY[ROW(${keys})]`),
    step: parseExpression(`${quoteIdentifier(name)} || ROW(${keys})`),
  });
  const traces: Trace[] = [];
  if (search) {
    const [name, keys] = [search.search_seq_column!, listed(search.search_col_list, 'search')];
    const deeper = parseExpression(`ROW((${quoteIdentifier(name)}).f1 + 1, ${keys})`);
    traces.push(
      search.search_breadth_first
        ? { name, first: parseExpression(`ROW(0::int8, ${keys})`), step: deeper }
        : path(name, keys),
    );
  }
  if (cycle) {
    const keys = listed(cycle.cycle_col_list, 'cycle');
    const seen = parseExpression(`ROW(${keys}) = ANY (${quoteIdentifier(cycle.cycle_path_column!)})`);
    const mark = (expr: Node): Node => ({
      CaseExpr: { args: [{ CaseWhen: { expr, result: cycle.cycle_mark_value } }], defresult: cycle.cycle_mark_default },
    });
    traces.push({ name: cycle.cycle_mark_column!, first: mark(parseExpression('false')), step: mark(seen) });
    traces.push(path(cycle.cycle_path_column!, keys));
  }
  return traces;
}
