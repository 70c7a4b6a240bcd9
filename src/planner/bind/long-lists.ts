/**
 * A long IN list or VALUES list of literals would hold the main thread while it is bound and emitted. So a statement
 * that has one is bound twice. The first time a sample stands for each list, which settles its types. The executor then
 * binds and stages the items a part at a time, and the second time the stage stands for the list.
 */
import type { Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { Stage } from '../../didgets/change-set.js';
import { T } from '../../types/builtin-types.js';
import { sampleOf } from '../parse/long-text.js';
import { reference, select } from '../tree/build.js';
import type { Expression, Quantified, Slot } from '../tree/expression.js';
import type { Query, Values } from '../tree/query.js';
import type { Binding } from './binding.js';
import type { Scope } from './scope.js';

export interface LongList {
  readonly items: readonly Node[];
  readonly binding: Binding;
  /** Binds some of the items. */
  bindPart(part: readonly Node[]): Values;
  stage?: Stage;
}

interface StatementLists {
  isSampling: boolean;
  readonly byItems: Map<readonly Node[], LongList>;
}

const ofStatement = new WeakMap<Environment['statement'], StatementLists>();

/** Runs `bind` with samples for the long lists, and gives those lists. Give each its `stage` before binding again. */
export async function withSampledLists<Result>(
  env: Environment,
  bind: () => Result | Promise<Result>,
): Promise<{ bound: Result; lists: LongList[] }> {
  const lists: StatementLists = { isSampling: true, byItems: new Map() };
  ofStatement.set(env.statement, lists);
  try {
    return { bound: await bind(), lists: [...lists.byItems.values()] };
  } finally {
    lists.isSampling = false;
  }
}

/** Undefined when the list is to be bound item by item. */
export function longValuesList(
  rows: readonly Node[],
  bindRows: (rows: readonly Node[]) => Values,
  scope: Scope,
): Query | undefined {
  const sample = sampleFor(rows, scope);
  return sample && standIn(rows, sample, bindRows, scope);
}

/** Undefined when the list is to be bound item by item, as it is for a 3D column. */
export function longInList(
  items: readonly Node[],
  bindIn: (items: readonly Node[]) => Expression,
  scope: Scope,
): Expression | undefined {
  const sample = sampleFor(items, scope);
  const test = sample && bindIn(sample);
  if (test?.kind !== 'quantified' || !elementsOf(test.array)) return undefined;
  const { operator, all, operand, location } = test;
  const bindItems = (some: readonly Node[]): Values => {
    const elements = elementsOf((bindIn(some) as Quantified).array)!;
    const columns = [scope.binding.slot('item', test.array.type.element!)];
    return { kind: 'values', ctes: [], orderBy: [], columns, rows: elements.map((element) => [element]) };
  };
  const query = standIn(items, sample!, bindItems, scope);
  return (
    query && {
      kind: 'quantifiedSubquery',
      type: T.bool,
      operators: [operator],
      all,
      operands: [operand],
      query,
      location,
    }
  );
}

function elementsOf(array: Expression): readonly Expression[] | undefined {
  if (array.kind === 'array') return array.args;
  if (array.kind !== 'cast' || array.type.flat) return undefined;
  return elementsOf(array.operand)?.map((operand) => ({ ...array, type: array.type.element!, operand }));
}

function sampleFor(items: readonly Node[], { binding }: Scope): readonly Node[] | undefined {
  const sample = sampleOf(items);
  return sample && ofStatement.has(binding.env.statement) ? sample : undefined;
}

function standIn(
  items: readonly Node[],
  sample: readonly Node[],
  bind: (items: readonly Node[]) => Values,
  { binding }: Scope,
): Query | undefined {
  const { isSampling, byItems } = ofStatement.get(binding.env.statement)!;
  const sampled = bind(sample);
  binding.readsRows = true;
  if (isSampling) {
    const bindPart = (part: readonly Node[]): Values => {
      const values = bind([...sample, ...part]);
      return { ...values, rows: values.rows.slice(sample.length) };
    };
    byItems.set(items, { items, binding, bindPart });
    return sampled;
  }
  const stage = byItems.get(items)?.stage;
  // The type of what a list is compared with may have changed since it was staged.
  if (!stage || sampled.columns.some(({ type }, at) => type.oid !== stage.columns[at].type.oid)) return undefined;
  const columns: Slot[] = sampled.columns.map(({ name, type }) => binding.slot(name, type));
  const targets = columns.map((slot) => binding.target(reference(slot), slot.name));
  return select(targets, { from: [{ kind: 'stage', alias: '*VALUES*', stage, columns }] });
}
