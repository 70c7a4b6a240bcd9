import type { Environment } from '../../catalog/environment.js';
import type { TableSize } from '../../didgets/transaction.js';
import { printExpression } from '../../planner/emit/postgres/index.js';
import type { PlannedRead } from '../../planner/rewrite/pushdown/plan-reads.js';
import { allOf } from '../../planner/tree/build.js';
import type { Expression, Slot } from '../../planner/tree/expression.js';
import type { Join, LeafSource, Query, Select, Source } from '../../planner/tree/query.js';
import { findExpression, transformer } from '../../planner/tree/traverse.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import type { Value } from '../../types/value.js';
import { planNode, type PlanNode } from './plan-node.js';

const BY_VALUE_METHODS = {
  keys: 'rows fetched by key',
  join: 'rows joined by key',
  alone: 'no row read',
  'in order': 'column stored in order',
};

/** Guesses, since a pod keeps no statistics on values. */
const GUESS = { filtered: 0.2, groups: 200, functionRows: 1000, textWidth: 32 };

const capitalized = (word: string): string => word[0].toUpperCase() + word.slice(1);
const widthOf = (slots: readonly Slot[]): number =>
  slots.reduce((sum, { type }) => sum + (type.length > 0 ? type.length : GUESS.textWidth), 0);

/** Describes a rewritten query. The engine chooses the order of joins for itself. */
export class PlanBuilder {
  private readonly meanings = new Map<number, Expression>();
  private readonly aliases = new Map<number, string>();
  private readonly cteNames = new Map<number, string>();
  private subplans = 0;

  constructor(
    private readonly env: Environment,
    private readonly parameters: readonly Value[],
    private readonly sizes: ReadonlyMap<number, TableSize>,
    private readonly remote: readonly PlannedRead[],
  ) {}

  query(query: Query): PlanNode {
    const ctes = query.ctes.map(({ id, name, query: body }) => {
      this.cteNames.set(id, name);
      return related(this.query(body), 'InitPlan', `CTE ${name}`);
    });
    let node = this.body(query);
    if (query.orderBy.length > 0) {
      const keys = query.orderBy.map(
        ({ slot, descending, nullsFirst }) =>
          `${this.slotText(slot)}${descending ? ' DESC' : ''}${nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`}`,
      );
      node = planNode('Sort', [node], { details: { 'Sort Key': keys } });
    }
    if (query.limit ?? query.offset)
      node = planNode('Limit', [node], { rows: Math.min(node.rows, constantNumber(query.limit) ?? Infinity) });
    return { ...node, width: widthOf(query.columns), children: [...ctes, ...node.children] };
  }

  private body(query: Query): PlanNode {
    if (query.kind === 'select') return this.select(query);
    if (query.kind === 'values')
      return planNode('Values Scan', [], { title: 'Values Scan on "*VALUES*"', rows: query.rows.length });
    const sides = [this.query(query.left), this.query(query.right)];
    const both = planNode('Append', sides, { rows: sides[0].rows + sides[1].rows });
    if (query.operation === 'union') return query.all ? both : planNode('Unique', [both]);
    const command = `${capitalized(query.operation)}${query.all ? ' All' : ''}`;
    return planNode('SetOp', [both], {
      title: `HashSetOp ${command}`,
      identity: { Strategy: 'Hashed', Command: command },
      rows: sides[0].rows,
    });
  }

  private select({ from, where, grouping, having, targets, distinct }: Select): PlanNode {
    const sources = from.map((source) => this.source(source));
    let node =
      sources.length > 0
        ? sources.reduce((left, right) => this.joined('inner', left, right, where !== undefined))
        : planNode('Result', []);
    for (const { slot, expression } of [...(grouping?.keys ?? []), ...targets]) this.meanings.set(slot.id, expression);
    node = this.filtered(node, where);
    if (grouping) {
      const keys = grouping.keys.map(({ expression }) => this.text(expression));
      const hashed = keys.length > 0;
      node = planNode('Aggregate', [node], {
        title: hashed ? 'HashAggregate' : undefined,
        identity: { Strategy: hashed ? 'Hashed' : 'Plain', 'Partial Mode': 'Simple' },
        details: { 'Group Key': hashed ? keys : undefined },
        rows: hashed ? Math.min(node.rows, GUESS.groups) : 1,
      });
    }
    node = this.filtered(node, having);
    if (targets.some(({ expression }) => findExpression(expression, ({ kind }) => kind === 'window')))
      node = planNode('WindowAgg', [node]);
    node = {
      ...node,
      children: [...node.children, ...targets.flatMap(({ expression }) => this.subqueries(expression))],
    };
    return distinct ? planNode('Unique', [node]) : node;
  }

  private filtered(node: PlanNode, condition: Expression | undefined): PlanNode {
    if (!condition) return node;
    const filter = [node.details?.Filter, this.text(condition)].filter(Boolean).join(' AND ');
    const rows = Math.max(1, Math.round(node.rows * GUESS.filtered));
    return {
      ...node,
      rows,
      details: { ...node.details, Filter: filter },
      children: [...node.children, ...this.subqueries(condition)],
    };
  }

  private subqueries(expression: Expression): PlanNode[] {
    const found: PlanNode[] = [];
    transformer({
      query: (query) => (found.push(related(this.query(query), 'SubPlan', `SubPlan ${++this.subplans}`)), query),
    }).expression(expression);
    return found;
  }

  private source(source: Source): PlanNode {
    if (source.kind !== 'join') return { ...this.leaf(source), width: widthOf(source.columns) };
    const { type, left, right, condition } = source;
    const node = this.joined(type, this.source(left), this.source(right), condition !== undefined);
    if (!condition) return node;
    return {
      ...node,
      details: { 'Hash Cond': this.text(condition) },
      children: [...node.children, ...this.subqueries(condition)],
    };
  }

  private joined(type: Join['type'], left: PlanNode, right: PlanNode, hasCondition: boolean): PlanNode {
    const kind = capitalized(type);
    const [name, method] = hasCondition ? ['Hash Join', 'Hash'] : ['Nested Loop', 'Nested Loop'];
    return planNode(name, [left, related(right, 'Inner')], {
      title: type === 'inner' ? name : `${method} ${kind} Join`,
      identity: { 'Join Type': kind },
      rows: hasCondition ? Math.max(left.rows, right.rows) : left.rows * right.rows,
      width: left.width + right.width,
    });
  }

  private leaf(source: LeafSource): PlanNode {
    const { alias } = source;
    for (const { id } of source.columns) this.aliases.set(id, alias);
    const scan = (type: string, name: string, rest: Partial<PlanNode>, children: PlanNode[] = []): PlanNode =>
      planNode(type, children, {
        title: `${type} on ${[...new Set([name, alias])].map(quoteIdentifier).join(' ')}`,
        ...rest,
        identity: { ...rest.identity, Alias: alias },
      });
    const relation = (type: string, name: string, rows: number, details?: PlanNode['details']): PlanNode =>
      scan(type, name, { identity: { 'Relation Name': name }, rows, details });
    switch (source.kind) {
      case 'table': {
        const { byValue, sample } = source;
        const rows = byValue?.rows ?? this.sizes.get(source.relation.id)?.rows ?? 1;
        if (!byValue) return relation(sample ? 'Sample Scan' : 'Seq Scan', source.relation.name, rows);
        return relation('By-Value Scan', source.relation.name, rows, {
          'By-Value Cond': this.text(allOf(byValue.conditions)),
          Method: BY_VALUE_METHODS[byValue.way],
        });
      }
      case 'system':
      case 'foreign':
        return relation('Seq Scan', source.relation.name, GUESS.groups);
      case 'sequence':
        return relation('Seq Scan', source.sequence.name, 1);
      case 'view':
      case 'subquery':
        return scan('Subquery Scan', alias, {}, [related(this.query(source.query), 'Subquery')]);
      case 'cte':
        return scan('CTE Scan', this.cteNames.get(source.cte) ?? alias, {
          identity: { 'CTE Name': this.cteNames.get(source.cte) ?? alias },
        });
      case 'function':
        return scan('Function Scan', alias, {
          rows: GUESS.functionRows,
          details: { 'Function Call': source.calls.map((call) => this.text(call)).join(', ') },
        });
      case 'stage': {
        const read = this.remote.find((one) => one.slots === source.columns);
        if (!read) return scan('Named Tuplestore Scan', alias, { rows: source.stage.rowCount });
        const keys = read.keyFilters.map(({ operand }) => this.text(operand));
        return relation('Foreign Scan', alias, Math.max(1, Math.round(read.rows)), {
          'Foreign Server': read.server,
          'Keys Sent For': keys.length > 0 ? keys : undefined,
          ...read.details,
          'Remote SQL': [read.sql].flat().join('; '),
        });
      }
    }
  }

  private slotText(slot: Slot): string {
    const meaning = this.meanings.get(slot.id);
    const alias = this.aliases.get(slot.id);
    if (meaning) return this.text(meaning);
    const qualified = alias !== undefined && new Set(this.aliases.values()).size > 1;
    return `${qualified ? `${quoteIdentifier(alias)}.` : ''}${quoteIdentifier(slot.name)}`;
  }

  private text(expression: Expression): string {
    const { env, parameters } = this;
    return printExpression(expression, env, {
      qualify: 'when needed',
      parameters,
      freeSlot: (slot) => this.slotText(slot),
      expression: (node) => ('query' in node ? '(SubPlan)' : undefined),
    }).replace(/\s*\n\s*/g, ' ');
  }
}

export function related(node: PlanNode, relationship: string, name?: string): PlanNode {
  return {
    ...node,
    identity: { 'Parent Relationship': relationship, ...(name && { 'Subplan Name': name }), ...node.identity },
  };
}

function constantNumber(expression: Expression | undefined): number | undefined {
  if (expression?.kind === 'cast') return constantNumber(expression.operand);
  return expression?.kind === 'constant' && expression.value !== null ? Number(expression.value) : undefined;
}
