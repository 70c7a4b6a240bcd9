import type { Expression, FrameBound, Ordering } from './expression.js';
import type { FunctionSource, LeafSource, Query, Source, TableSource, Target } from './query.js';

/** What to do with each direct child of a node. */
export interface Mapper {
  expression(expression: Expression): Expression;
  query(query: Query): Query;
  source(source: Source): Source;
}

/** A copy of the node with each direct child mapped. */
export function mapExpression(node: Expression, mapper: Mapper): Expression {
  const one = (child: Expression): Expression => mapper.expression(child);
  const optional = (child?: Expression): Expression | undefined => child && one(child);
  const ordering = (key: Ordering): Ordering => ({ ...key, expression: one(key.expression) });
  const bound = (edge: FrameBound): FrameBound => ('offset' in edge ? { ...edge, offset: one(edge.offset) } : edge);
  switch (node.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
      return node;
    case 'call':
      if (!node.inline) return { ...node, args: node.args.map(one) };
      return { ...node, args: node.args.map(one), inline: { ...node.inline, body: one(node.inline.body) } };
    case 'grouping':
    case 'and':
    case 'or':
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'array':
    case 'row':
    case 'wholeRow':
      return { ...node, args: node.args.map(one) };
    case 'distinct':
    case 'nullif':
      return { ...node, args: [one(node.args[0]), one(node.args[1])] };
    case 'aggregate':
      return { ...node, args: node.args.map(one), orderBy: node.orderBy.map(ordering), filter: optional(node.filter) };
    case 'window':
      return {
        ...node,
        args: node.args.map(one),
        filter: optional(node.filter),
        partitionBy: node.partitionBy.map(one),
        orderBy: node.orderBy.map(ordering),
        frame: node.frame && { ...node.frame, start: bound(node.frame.start), end: bound(node.frame.end) },
      };
    case 'cast':
    case 'not':
    case 'is':
    case 'field':
      return { ...node, operand: one(node.operand) };
    case 'domain':
      return {
        ...node,
        operand: one(node.operand),
        checks: node.checks.map((check) => ({ ...check, test: one(check.test) })),
      };
    case 'case':
      return {
        ...node,
        subject: node.subject && { ...node.subject, value: one(node.subject.value) },
        branches: node.branches.map(({ condition, result }) => ({ condition: one(condition), result: one(result) })),
        otherwise: one(node.otherwise),
      };
    case 'quantified':
      return { ...node, operand: one(node.operand), array: one(node.array) };
    case 'anyValue':
      return { ...node, array: one(node.array), test: one(node.test) };
    case 'scalar':
    case 'exists':
    case 'arrayOf':
      return { ...node, query: mapper.query(node.query) };
    case 'quantifiedSubquery':
      return { ...node, operands: node.operands.map(one), query: mapper.query(node.query) };
    case 'subscript':
      return { ...node, operand: one(node.operand), index: one(node.index) };
    case 'slice':
      return { ...node, operand: one(node.operand), lower: optional(node.lower), upper: optional(node.upper) };
  }
}

export function mapSource(node: Source, mapper: Mapper): Source {
  switch (node.kind) {
    case 'join':
      return {
        ...node,
        left: mapper.source(node.left),
        right: mapper.source(node.right),
        condition: node.condition && mapper.expression(node.condition),
      };
    case 'view':
    case 'subquery':
      return { ...node, query: mapper.query(node.query) };
    case 'function':
      return { ...node, calls: node.calls.map((call) => mapper.expression(call)) };
    case 'table': {
      if (!node.sample) return node;
      const { method, percent, seed } = node.sample;
      return {
        ...node,
        sample: { method, percent: mapper.expression(percent), seed: seed && mapper.expression(seed) },
      };
    }
    case 'foreign':
    case 'system':
    case 'sequence':
    case 'cte':
    case 'stage':
      return node;
  }
}

export function mapQuery(node: Query, mapper: Mapper): Query {
  const optional = (child?: Expression): Expression | undefined => child && mapper.expression(child);
  const target = <Item extends Target>(item: Item): Item => ({
    ...item,
    expression: mapper.expression(item.expression),
  });
  const shared = {
    ctes: node.ctes.map((cte) => ({ ...cte, query: mapper.query(cte.query) })),
    limit: optional(node.limit),
    offset: optional(node.offset),
  };
  switch (node.kind) {
    case 'select':
      return {
        ...node,
        ...shared,
        from: node.from.map((source) => mapper.source(source)),
        where: optional(node.where),
        grouping: node.grouping && { ...node.grouping, keys: node.grouping.keys.map(target) },
        having: optional(node.having),
        targets: node.targets.map(target),
      };
    case 'setOperation':
      return { ...node, ...shared, left: mapper.query(node.left), right: mapper.query(node.right) };
    case 'values':
      return { ...node, ...shared, rows: node.rows.map((row) => row.map((cell) => mapper.expression(cell))) };
  }
}

/** Hooks see a node before its children. One that returns a node replaces it, and its children are not visited. */
export interface Hooks {
  expression?(expression: Expression): Expression | void;
  query?(query: Query): Query | void;
  source?(source: Source): Source | void;
}

/** A mapper that goes through a whole tree, into subqueries and views. */
export function transformer(hooks: Hooks): Mapper {
  const mapper: Mapper = {
    expression: (node) => hooks.expression?.(node) ?? mapExpression(node, mapper),
    query: (node) => hooks.query?.(node) ?? mapQuery(node, mapper),
    source: (node) => hooks.source?.(node) ?? mapSource(node, mapper),
  };
  return mapper;
}

/** The first part of an expression that passes the test. Subqueries are searched only when `deep`. */
export function findExpression(
  root: Expression,
  test: (node: Expression) => boolean,
  deep = false,
): Expression | undefined {
  let found: Expression | undefined;
  transformer({
    expression: (node) => {
      if (!found && test(node)) found = node;
      return found && node;
    },
    query: (node) => (deep ? undefined : node),
  }).expression(root);
  return found;
}

export function isVolatileCall(node: Expression): boolean {
  return node.kind === 'call' && node.routine.volatility === 'volatile';
}

export function leafSources(source: Source): LeafSource[] {
  return source.kind === 'join' ? [...leafSources(source.left), ...leafSources(source.right)] : [source];
}

/** A source as the statement's text has it, where the binder put a subquery in its place. */
export function asWritten<Given extends Source>(source: Given): Given | TableSource | FunctionSource {
  return (source.kind === 'subquery' && source.written) || source;
}
