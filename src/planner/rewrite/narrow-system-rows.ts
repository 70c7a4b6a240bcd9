import type { Listing } from '../../catalog/system-relation.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { conjuncts } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Query, Source, SystemSource } from '../tree/query.js';
import { leafSources, transformer } from '../tree/traverse.js';

interface SystemColumn {
  readonly source: SystemSource;
  readonly position: number;
}

/** A row is of no use to the query unless its `column` equals `other`, or an element of it. */
interface Requirement {
  readonly column: SystemColumn;
  readonly other: Expression;
  readonly isList: boolean;
}

type Key = number | string;

const NUMBER_KINDS = new Set(['int2', 'int4', 'int8', 'oid', 'reg']);
const TEXT_KINDS = new Set(['text', 'varchar', 'name']);
/** A requirement is tried again when the other side has shrunk, up to a chain of this many joins. */
const MOST_PASSES = 4;

function familyOf({ kind }: PgType): 'number' | 'text' | undefined {
  return NUMBER_KINDS.has(kind) ? 'number' : TEXT_KINDS.has(kind) ? 'text' : undefined;
}

/** Equal values have equal keys. Some unequal ones do too, which only keeps more rows. */
function keyOf(value: Value): Key {
  return typeof value === 'string'
    ? value
    : typeof value === 'bigint'
      ? Number(BigInt.asUintN(32, value))
      : (value as number) >>> 0;
}

function withoutHarmlessCasts(node: Expression): Expression {
  if (node.kind !== 'cast') return node;
  const [from, to] = [node.operand.type, node.type];
  const [fromItem, toItem] = from.element && to.element ? [from.element, to.element] : [from, to];
  const mayCut = toItem.kind === 'name' || toItem.typmod >= 0;
  return familyOf(toItem) && familyOf(toItem) === familyOf(fromItem) && !mayCut
    ? withoutHarmlessCasts(node.operand)
    : node;
}

function requirementsOf(query: Query, columns: ReadonlyMap<number, SystemColumn>): Requirement[] {
  const found: Requirement[] = [];
  const note = (condition: Expression | undefined, governed: readonly Source[]): void => {
    const sources = governed.flatMap(leafSources);
    const add = (side: Expression, other: Expression, isList: boolean): void => {
      const plain = withoutHarmlessCasts(side);
      const column = plain.kind === 'column' ? columns.get(plain.slot.id) : undefined;
      const family = familyOf(side.type);
      if (
        column &&
        family &&
        family === familyOf((isList && other.type.element) || other.type) &&
        sources.includes(column.source)
      )
        found.push({ column, other, isList });
    };
    for (const test of conjuncts(condition)) {
      if (test.kind === 'quantified' && test.operator.name === '=' && !test.all) add(test.operand, test.array, true);
      if (test.kind !== 'call' || test.routine.kind !== 'operator' || test.routine.name !== '=') continue;
      add(test.args[0], test.args[1], false);
      add(test.args[1], test.args[0], false);
    }
  };
  transformer({
    query: (node) => (node.kind === 'select' ? note(node.where, node.from) : undefined),
    source: (node) => {
      if (node.kind !== 'join' || node.type === 'full') return;
      note(node.condition, node.type === 'inner' ? [node] : [node.type === 'left' ? node.right : node.left]);
    },
  }).query(query);
  return found;
}

/**
 * The numbers of the rows of each system relation that the query's equalities leave a use for. Tools ask about one
 * table at a time, and should not pay for staging the columns of a thousand. The query still applies every condition.
 */
export function narrowSystemRows(
  query: Query,
  listings: ReadonlyMap<SystemSource, Listing>,
  parameters: readonly Value[],
): Map<SystemSource, readonly number[]> {
  const columns = new Map<number, SystemColumn>();
  const kept = new Map<SystemSource, readonly number[]>();
  for (const [source, { length }] of listings) {
    source.columns.forEach(({ id }, position) => columns.set(id, { source, position }));
    kept.set(
      source,
      Array.from({ length }, (_, row) => row),
    );
  }

  /** Undefined when it might be anything, or when listing the values would cost more than it can save. */
  function possibleValues(given: Expression, isList: boolean, atMost: number): readonly Value[] | undefined {
    const node = withoutHarmlessCasts(given);
    const column = node.kind === 'column' ? columns.get(node.slot.id) : undefined;
    let values: readonly Value[] | undefined;
    if (node.kind === 'constant') values = [node.value];
    else if (node.kind === 'parameter') values = [parameters[node.index]];
    else if (node.kind === 'array' && isList) {
      const items = node.args.map((item) => possibleValues(item, false, atMost));
      return items.every((item) => item !== undefined) ? items.flat() : undefined;
    } else if (column && kept.get(column.source)!.length <= atMost) {
      values = kept.get(column.source)!.map(listings.get(column.source)!.reader(column.position));
    }
    return isList ? values?.flatMap((list) => (list as Value[] | null) ?? []) : values;
  }

  const requirements = requirementsOf(query, columns);
  const tried = new Map<Requirement, number>();
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    for (const requirement of requirements) {
      const { column, other, isList } = requirement;
      const rows = kept.get(column.source)!;
      const values = possibleValues(other, isList, Math.max(rows.length / 4, 100));
      if (!values || tried.get(requirement) === values.length) continue;
      tried.set(requirement, values.length);
      const keys = new Set(values.filter((value) => value !== null).map(keyOf));
      const read = listings.get(column.source)!.reader(column.position);
      const matches = (row: number): boolean => {
        const value = read(row);
        return value !== null && keys.has(keyOf(value));
      };
      kept.set(column.source, keys.size > 0 ? rows.filter(matches) : []);
    }
  }
  return kept;
}
