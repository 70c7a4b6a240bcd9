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

/** A row is of no use to the query unless its `column` equals `other` or an element of it, or fits it as a pattern. */
interface Requirement {
  readonly column: SystemColumn;
  readonly other: Expression;
  readonly form: 'value' | 'list' | '~~' | '~';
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

/** What every text that fits a LIKE pattern starts with. */
function prefixOf(pattern: string): string {
  return /^(?:[^%_\\]|\\.)*/su.exec(pattern)![0].replace(/\\(.)/gsu, '$1');
}

/** The one name that a regular expression matches, if it has the form for that. */
const nameIn = (pattern: Value): string | undefined => /^\^\((\w+)\)\$$/.exec(pattern as string)?.[1];

function testOf(form: Requirement['form'], values: readonly Value[]): (value: Value) => boolean {
  if (form === 'value' || form === 'list') {
    const keys = new Set(values.map(keyOf));
    return (value) => keys.has(keyOf(value));
  }
  const prefixes = values.map((pattern) => prefixOf(pattern as string));
  return (value) => prefixes.some((prefix) => (value as string).startsWith(prefix));
}

interface LookUps {
  readonly all: readonly number[];
  /** By a column's position and a key, the rows that have it. */
  readonly indexes: Map<number, Map<Key, number[]>>;
}

const LOOK_UPS = new WeakMap<object, LookUps>();

function lookUpsOf({ identity, length }: Listing): LookUps {
  if (!LOOK_UPS.has(identity))
    LOOK_UPS.set(identity, { all: Array.from({ length }, (_, row) => row), indexes: new Map() });
  return LOOK_UPS.get(identity)!;
}

function fittingRows(
  listing: Listing,
  position: number,
  rows: readonly number[],
  form: Requirement['form'],
  values: readonly Value[],
): readonly number[] {
  if (form === '~') {
    const names = values.map(nameIn);
    return names.every((name) => name !== undefined) ? fittingRows(listing, position, rows, 'value', names) : rows;
  }
  const read = listing.reader(position);
  const { all, indexes } = lookUpsOf(listing);
  if (rows !== all || form === '~~') {
    const fits = testOf(form, values);
    return rows.filter((row) => {
      const value = read(row);
      return value !== null && fits(value);
    });
  }
  const index = indexes.get(position) ?? new Map<Key, number[]>();
  for (const row of indexes.has(position) ? [] : all) {
    const value = read(row);
    if (value !== null && !index.get(keyOf(value))?.push(row)) index.set(keyOf(value), [row]);
  }
  indexes.set(position, index);
  return [...new Set(values.map(keyOf))].flatMap((key) => index.get(key) ?? []).sort((a, b) => a - b);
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
    const add = (side: Expression, other: Expression, form: Requirement['form']): void => {
      const plain = withoutHarmlessCasts(side);
      const column = plain.kind === 'column' ? columns.get(plain.slot.id) : undefined;
      const family = familyOf(side.type);
      if (
        column &&
        family &&
        family === familyOf((form === 'list' && other.type.element) || other.type) &&
        sources.includes(column.source)
      )
        found.push({ column, other, form });
    };
    for (const test of conjuncts(condition)) {
      if (test.kind === 'quantified' && test.operator.name === '=' && !test.all) add(test.operand, test.array, 'list');
      if (test.kind !== 'call' || test.routine.kind !== 'operator') continue;
      const { name } = test.routine;
      if (name === '~~' || name === '~') add(test.args[0], test.args[1], name);
      if (name !== '=') continue;
      add(test.args[0], test.args[1], 'value');
      add(test.args[1], test.args[0], 'value');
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
  for (const [source, listing] of listings) {
    source.columns.forEach(({ id }, position) => columns.set(id, { source, position }));
    kept.set(source, lookUpsOf(listing).all);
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
      const { column, other, form } = requirement;
      const rows = kept.get(column.source)!;
      const values = possibleValues(other, form === 'list', Math.max(rows.length / 4, 100));
      if (!values || tried.get(requirement) === values.length) continue;
      tried.set(requirement, values.length);
      const given = values.filter((value) => value !== null);
      kept.set(
        column.source,
        given.length > 0 ? fittingRows(listings.get(column.source)!, column.position, rows, form, given) : [],
      );
    }
  }
  return kept;
}
