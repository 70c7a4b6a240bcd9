/** Puts the union of its leaves in the place of each partitioned table, without those that its conditions rule out. */

import { partitionsOf } from '../../didgets/partitions.js';
import type { Environment } from '../../catalog/environment.js';
import type { Catalog, Table } from '../../didgets/catalog.js';
import { boundValue, compareRangeEnds, inColumnOrder, isPartitioned, keyTypes } from '../../didgets/partitions.js';
import type { PartitionBound, RangeDatum } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { compareValues } from '../../types/compare.js';
import { hashRemainder } from '../../types/partition-hash.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import { compileExpression } from '../evaluate.js';
import { copyOf } from '../tree/barrier.js';
import { conjuncts, constant, reference, select } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Query, Source, SubquerySource, TableSource, Target } from '../tree/query.js';
import { freshSlot } from '../tree/slots.js';
import { findExpression, isVolatileCall, transformer } from '../tree/traverse.js';
import { isSlot } from './filters.js';

/** A comparison of one of a table's columns with known values, of which one must hold. */
interface KeyTest {
  readonly column: string;
  readonly operator: string;
  readonly type: PgType;
  readonly values: readonly Value[];
}

const MIRRORED: Readonly<Record<string, string | undefined>> = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

export function expandPartitions(root: Query, env: Environment, parameters: Row): Query {
  const conditions = new Map<Source, Expression[]>();
  const note = (source: Source, given: Expression[]): void => {
    if (source.kind !== 'join')
      return void (source.kind === 'table' && isPartitioned(source.relation) && conditions.set(source, given));
    const { type, left, right, condition } = source;
    const joining = conjuncts(condition);
    note(left, { inner: [...given, ...joining], left: given, right: joining, full: [] }[type]);
    note(right, { inner: [...given, ...joining], left: joining, right: given, full: [] }[type]);
  };
  const expanded = transformer({
    query(node) {
      if (node.kind === 'select') for (const source of node.from) note(source, conjuncts(node.where));
      return undefined;
    },
    source(node) {
      if (node.kind !== 'table' || !isPartitioned(node.relation)) return undefined;
      const tests = (conditions.get(node) ?? []).flatMap(
        (condition) => keyTest(condition, node, env, parameters) ?? [],
      );
      return unionOfLeaves(node, node.only ? [] : leavesThatMayMatch(node.relation, tests, env.catalog));
    },
  }).query(root);
  return conditions.size > 0 ? expanded : root;
}

function unionOfLeaves(
  { relation, alias, columns, rowKey, sample }: TableSource,
  leaves: readonly Table[],
): SubquerySource {
  const slots = [...columns, rowKey];
  const targetsOf = (values: readonly Expression[]): Target[] =>
    values.map((expression, at) => ({ slot: copyOf(slots[at]), expression }));
  const scan = (leaf: Table): Query => {
    const own = leaf.columns.map(({ name, type }) => ({ ...freshSlot(type), name }));
    const source: TableSource = {
      kind: 'table',
      alias: leaf.name,
      relation: leaf,
      columns: own,
      rowKey: copyOf(rowKey),
      sample,
    };
    return select(targetsOf([...inColumnOrder(own, leaf, relation), source.rowKey].map(reference)), { from: [source] });
  };
  // A balanced tree keeps a thousand partitions within any limit on nesting.
  const union = (some: readonly Table[]): Query => {
    if (some.length === 1) return scan(some[0]);
    const [left, right] = [some.slice(0, some.length >> 1), some.slice(some.length >> 1)].map(union);
    return {
      kind: 'setOperation',
      operation: 'union',
      all: true,
      left,
      right,
      ctes: [],
      orderBy: [],
      columns: slots.map(copyOf),
    };
  };
  const query =
    leaves.length > 0
      ? union(leaves)
      : select(targetsOf(slots.map(({ type }) => constant(null, type))), { where: constant(false, T.bool) });
  return { kind: 'subquery', alias, columns: slots, query, lateral: false };
}

function keyTest(
  node: Expression,
  { relation, columns }: TableSource,
  env: Environment,
  parameters: Row,
): KeyTest | undefined {
  const test = (
    name: string | undefined,
    operand: Expression,
    other: Expression,
    isList: boolean,
  ): KeyTest | undefined => {
    const column = relation.columns[columns.findIndex((slot) => isSlot(operand, slot))];
    if (!name || !column || findExpression(other, (part) => part.kind === 'column' || isVolatileCall(part)))
      return undefined;
    if (findExpression(node, (part) => part.collate !== undefined)) return undefined;
    const value = knownValue(other, env, parameters);
    if (value === undefined) return undefined;
    const values = (isList ? ((value ?? []) as Value[]) : [value]).filter((each) => each !== null);
    return {
      column: column.name,
      operator: name,
      type: other.type.element && isList ? other.type.element : other.type,
      values,
    };
  };
  if (node.kind === 'quantified' && !node.all && node.operator.name === '=')
    return test('=', node.operand, node.array, true);
  if (node.kind !== 'call' || node.routine.kind !== 'operator' || node.args.length !== 2) return undefined;
  const [left, right] = node.args;
  const mirrored = MIRRORED[node.routine.name];
  return test(mirrored && node.routine.name, left, right, false) ?? test(mirrored, right, left, false);
}

/** Undefined when only the engine can work it out, or when that fails: the query then reports it. */
function knownValue(node: Expression, env: Environment, parameters: Row): Value | undefined {
  try {
    return compileExpression(node, env)?.({ parameters, slots: new Map() });
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

function leavesThatMayMatch(table: Table, tests: readonly KeyTest[], catalog: Catalog): Table[] {
  if (!isPartitioned(table)) return [table];
  const types = keyTypes(table, catalog);
  const first = table.columns.find(({ number }) => number === table.record.partitionBy.keys[0].column);
  const family = ({ kind }: PgType): string => kind.replace(/^int[248]$/, 'integer').replace('varchar', 'text');
  const usable = tests.filter(({ column, type }) => column === first?.name && family(type) === family(types[0]));
  const partitions = inBoundOrder(table, catalog);
  const bounds = partitions.map(({ record }) => record.partitionOf!.bound);
  const mayHold = (bound: PartitionBound, operator: string, value: Value): boolean => {
    if (bound.kind !== 'default') return mayMatch(bound, types, operator, value);
    return (
      operator !== '=' ||
      types.length > 1 ||
      !bounds.some((other) => other !== bound && mayMatch(other, types, '=', value))
    );
  };
  return partitions
    .filter((_, at) =>
      usable.every(({ operator, values }) => values.some((value) => mayHold(bounds[at], operator, value))),
    )
    .flatMap((child) => leavesThatMayMatch(child, tests, catalog));
}

/** Whether a partition may hold a row whose first key stands so to `value`. For `=` on a key of one column it is exact. */
function mayMatch(bound: PartitionBound, types: readonly PgType[], operator: string, value: Value): boolean {
  const [type] = types;
  const order = (text: string): number => {
    const own = boundValue(type, text);
    return /^int[248]$/.test(type.kind)
      ? Number(BigInt(own as number) - BigInt(value as number))
      : compareValues(type, own, value);
  };
  if (bound.kind === 'hash')
    return operator !== '=' || types.length > 1 || hashRemainder(types, [value], bound.modulus) === bound.remainder;
  if (bound.kind === 'list') {
    const holds = (sign: number): boolean => operator.includes(sign < 0 ? '<' : sign > 0 ? '>' : '=');
    return bound.values.some((text) => text !== null && holds(order(text)));
  }
  if (bound.kind === 'default') return true;
  const [from, to] = [bound.from[0], bound.to[0]].map((datum) =>
    typeof datum === 'string' ? (datum === 'minvalue' ? -1 : 1) : order(datum.value),
  );
  const reachesDown = operator.startsWith('>') || (operator === '<' ? from < 0 : from <= 0);
  const reachesUp = operator.startsWith('<') || (types.length > 1 ? to >= 0 : to > 0);
  return reachesDown && reachesUp;
}

/** As Postgres scans them: by their bounds, and the default last. */
function inBoundOrder(table: Table, catalog: Catalog): Table[] {
  const types = keyTypes(table, catalog);
  const start = ({ record }: Table): readonly RangeDatum[] => {
    const { bound } = record.partitionOf!;
    if (bound.kind === 'range') return bound.from;
    const ends = bound.kind === 'list' ? bound.values.flatMap((value) => (value === null ? [] : [[{ value }]])) : [];
    return ends.sort((a, b) => compareRangeEnds(types, a, b))[0] ?? ['maxvalue'];
  };
  const isDefault = ({ record }: Table): number => Number(record.partitionOf!.bound.kind === 'default');
  return partitionsOf(table, catalog).toSorted(
    (a, b) => isDefault(a) - isDefault(b) || compareRangeEnds(types, start(a), start(b)),
  );
}
