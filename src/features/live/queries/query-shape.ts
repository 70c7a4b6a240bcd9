import type { Relation } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import { runsInExecutor } from '../../../functions/registry/implementation.js';
import { reference } from '../../../planner/tree/build.js';
import type { Call, Expression } from '../../../planner/tree/expression.js';
import type { Query, Select, Source, TableSource } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { findExpression, transformer } from '../../../planner/tree/traverse.js';

/** What a query's result depends on, and how a change to a table carries over to it. */
export interface QueryShape {
  readonly query: Query;
  readonly tables: ReadonlySet<number>;
  /** What else may change the result. */
  readonly alsoFollows?: 'records' | 'commits';
  /** Whether the session's time zone and styles may. */
  readonly readsSettings: boolean;
  /** Equal for two bindings of one text just when they read the same things. */
  readonly signature: string;
  /** Absent when the query can only be run again. */
  readonly incremental?: {
    /** The same result, as groups or as rows that do not depend on one another. */
    readonly select: Select;
    /** By id, the tables in which its input is linear: the rows that a change brings do not depend on the others. */
    readonly sources: ReadonlyMap<number, TableSource>;
  };
}

/** Stable only because of the session's settings, as are most functions of dates and times. */
const FORMATTING = /^(concat|concat_ws|format|array_to_string|to_char|to_number|to_jsonb?|jsonb?_build_\w+|\|\|)$/;

function dependsOnlyOnSettings({ routine, args, type }: Call): boolean {
  if (FORMATTING.test(routine.name)) return true;
  const readsClock = args.length === 0 || routine.name === 'age' || /^(current_|local)/.test(routine.name);
  return !readsClock && [type, ...args.map((arg) => arg.type)].some(({ category }) => category === 'D');
}

export function shapeOf(query: Query): QueryShape {
  const relations: Relation[] = [];
  let alsoFollows: QueryShape['alsoFollows'];
  let readsSettings = false;
  transformer({
    source(node) {
      if (node.kind === 'table' || node.kind === 'view') relations.push(node.relation);
      if (node.kind === 'foreign' || (node.kind === 'table' && node.sample)) alsoFollows ??= 'records';
      if (node.kind === 'system' || node.kind === 'sequence' || node.kind === 'stage') alsoFollows = 'commits';
      // A new policy changes the result, though no row has changed.
      if (node.kind === 'table' && node.relation.record.rowSecurity) alsoFollows ??= 'records';
      // The rows of a partitioned table are in other tables.
      if (node.kind === 'table' && node.relation.record.partitionBy) alsoFollows = 'commits';
    },
    expression(node) {
      if (node.kind === 'cast')
        readsSettings ||=
          node.operand.type.kind === 'timestamptz' || 'DT'.includes(node.type.category) || node.type.category === 'S';
      if (node.kind !== 'call') return;
      const mayRead = node.routine.schema === 'didgets' || node.routine.record !== undefined;
      const readsStore = mayRead && node.routine.volatility !== 'immutable';
      if (readsStore || runsInExecutor(node.routine)) alsoFollows = 'commits';
      else if (node.routine.volatility === 'stable' && dependsOnlyOnSettings(node)) readsSettings = true;
      else if (node.routine.volatility !== 'immutable') alsoFollows ??= 'records';
    },
  }).query(query);

  const tables = relations.filter(({ record }) => record.type === 'table').map(({ id }) => id);
  const signature = JSON.stringify(
    relations.map(({ id, columns, record }) => [
      id,
      columns.map(({ name, tag, type }) => [name, tag, type]),
      record.type === 'table' ? [record.unpopulated, record.rowSecurity] : record.version,
    ]),
  );
  const select = alsoFollows ? undefined : maintainable(query);
  const readOnce = ({ relation }: TableSource): boolean =>
    tables.indexOf(relation.id) === tables.lastIndexOf(relation.id);
  const sources = (select?.from ?? []).flatMap(linearSources).filter(readOnce);
  const incremental = select && { select, sources: new Map(sources.map((source) => [source.relation.id, source])) };
  return { query, tables: new Set(tables), alsoFollows, readsSettings, signature, incremental };
}

export const isPaged = ({ limit, offset }: Query): boolean => limit !== undefined || offset !== undefined;

function hasAny({ targets, having }: Select, test: (node: Expression) => boolean): boolean {
  const expressions = [...targets.map(({ expression }) => expression), ...(having ? [having] : [])];
  return expressions.some((expression) => findExpression(expression, test));
}

/** Whether each input row gives its output rows by itself. */
function isRowwise(query: Query): query is Select {
  if (query.kind !== 'select' || query.grouping || query.distinct || isPaged(query)) return false;
  return !hasAny(query, ({ kind }) => kind === 'window');
}

function maintainable(query: Query): Select | undefined {
  if (query.kind !== 'select') return undefined;
  const inner = passedThrough(query);
  if (inner) return maintainable(inner);
  const select = query.distinct === true && !query.grouping ? distinctAsGroups(query) : query;
  if (!select.grouping) return isRowwise(select) ? select : undefined;
  const crossesGroups = (node: Expression): boolean =>
    node.kind === 'window' ||
    node.kind === 'grouping' ||
    'query' in node ||
    (node.kind === 'call' && node.routine.returnsSet);
  // Groups are told apart in JavaScript, which has no key for such a collation.
  if (select.grouping.keys.some(({ slot: { type } }) => (type.element ?? type).collation?.nondeterministic))
    return undefined;
  const refused = select.grouping.sets ?? (select.distinct || select.withTies);
  return refused || hasAny(query, crossesGroups) ? undefined : select;
}

/** The query under `SELECT * FROM view`. */
function passedThrough(query: Select): Query | undefined {
  const [source, ...others] = query.from;
  if (others.length > 0 || (source?.kind !== 'view' && source?.kind !== 'subquery')) return undefined;
  if (!isRowwise(query) || query.where || query.orderBy.length > 0 || query.ctes.length > 0) return undefined;
  const read = query.targets.map(({ expression }) => expression.kind === 'column' && expression.slot.id);
  return read.join() === source.columns.map(({ id }) => id).join() ? source.query : undefined;
}

function distinctAsGroups(query: Select): Select {
  const keys = query.targets.map(({ expression }) => ({ slot: freshSlot(expression.type), expression }));
  const targets = query.targets.map(({ slot }, at) => ({ slot, expression: reference(keys[at].slot) }));
  return { ...query, distinct: false, grouping: { keys }, targets };
}

function linearSources(source: Source): TableSource[] {
  switch (source.kind) {
    case 'table':
      return [source];
    case 'join': {
      const { type, left, right } = source;
      return { inner: [left, right], left: [left], right: [right], full: [] }[type].flatMap(linearSources);
    }
    case 'view':
    case 'subquery':
      return isRowwise(source.query) ? source.query.from.flatMap(linearSources) : [];
    default:
      return [];
  }
}

/** The select with some staged rows of a table in the place of the table. */
export function overRows(select: Select, source: TableSource, stage: Stage): Select {
  const columns = [...source.columns, source.rowKey];
  const staged: Source = { kind: 'stage', alias: source.alias, columns, stage };
  return transformer({ source: (node) => (node === source ? staged : undefined) }).query(select) as Select;
}
