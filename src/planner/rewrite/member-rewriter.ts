import { keysAndRest } from '../../functions/json/path/path-sql.js';
import type { Cast } from '../tree/expression.js';
import type { MemberColumn, PrecisionStatistics } from '../../didgets/records.js';
import { testOfCall, testOfFilter, testOfPredicate, type MemberTest } from '../../functions/json/path/member-tests.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { memberSlices, sliceAsText } from '../../types/json/json-slices.js';
import { printJsonb } from '../../types/json/json-value.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import { allOf, anyOf, constant, reference } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import { type Query, type Select, type Source, type TableSource, type Target } from '../tree/query.js';
import { freshSlot } from '../tree/slots.js';
import { transformer, type Mapper } from '../tree/traverse.js';

const EXTRACTORS = new Set(['->', '#>', 'jsonb_object_field', 'jsonb_extract_path']);
const TEXT_EXTRACTORS = new Set(['->>', '#>>', 'jsonb_object_field_text', 'jsonb_extract_path_text']);
const PATH_TESTS = new Map([
  ['@?', testOfFilter],
  ['jsonb_path_exists', testOfFilter],
  ['@@', testOfPredicate],
  ['jsonb_path_match', testOfPredicate],
]);
const LONGEST_PART = 2000;

/** One way in which the query reads a member column. Its slot is text, jsonb or numeric. */
interface Use {
  readonly table: TableSource;
  readonly member: MemberColumn;
  /** The table's own slot for it. */
  readonly stored: Slot;
  /** How each view or subquery between the table and the reader hands it on, from the inside out. */
  readonly relays: readonly Relay[];
  /** What the reader reads. */
  readonly slot: Slot;
  /** Set where an absent member does not simply give NULL, so that the document must be read then too. */
  readonly isExact: boolean;
  /** These are found between the two runs. When it is complete, no row needs its document. */
  isComplete?: boolean;
  digits?: PrecisionStatistics;
}

interface Relay {
  /** The slot in which the same source gives the document. */
  readonly document: number;
  readonly target: Target;
  readonly column: Slot;
}

/** An expression over member columns. It is NULL where they cannot tell. */
interface Reading {
  readonly value: Expression;
  readonly uses: readonly Use[];
  /** Set when a NULL of the value does not show that the columns cannot tell. */
  readonly needsEveryRow?: boolean;
}

/** Where a member lies: in a column, under some keys. */
interface Place {
  readonly document: Expression;
  readonly keys: readonly string[];
}

export interface DocumentColumn {
  readonly table: TableSource;
  readonly members: readonly MemberColumn[];
  /** The ids of the document's slots in the views and subqueries that hand it on unchanged, from the inside out. */
  readonly through: readonly number[];
}

/** Its first run finds the uses, and a second gives the tables their slots. */
export class MemberRewriter {
  readonly uses = new Map<string, Use>();
  /** The conditions for which NULL and false come to the same. */
  private readonly filters = new Set<Expression>();
  private readonly mapper: Mapper = transformer({
    query: (node) => (node.kind === 'select' ? this.noteFilter(node.where) : undefined),
    source: (node) => (node.kind === 'table' ? this.withMembers(node) : this.withRelays(node)),
    expression: (node) => {
      if (node.kind === 'aggregate') this.noteFilter(node.filter);
      const reading = this.reading(node);
      if (!reading || reading.uses.every(({ isComplete }) => isComplete)) return reading?.value;
      if (reading.needsEveryRow) return undefined;
      return { kind: 'coalesce', type: node.type, args: [reading.value, node] };
    },
  });

  constructor(
    private readonly documents: ReadonlyMap<number, DocumentColumn>,
    private readonly parameters: Row,
  ) {}

  query(query: Query): Query {
    return this.mapper.query(query);
  }

  private noteFilter(condition: Expression | undefined): undefined {
    if (condition) this.filters.add(condition);
    if (condition?.kind === 'and' || condition?.kind === 'or') condition.args.forEach((arg) => this.noteFilter(arg));
  }

  private withMembers(table: TableSource): TableSource | undefined {
    const uses = [...this.uses.values()].filter((use) => use.table.rowKey.id === table.rowKey.id);
    if (uses.length === 0) return undefined;
    const columns = [...table.columns, ...uses.map(({ stored }) => stored)];
    return { ...table, columns, members: uses.map(({ member, digits }) => ({ column: member, digits })) };
  }

  private withRelays(source: Source): Source | undefined {
    if (source.kind !== 'view' && source.kind !== 'subquery') return undefined;
    const isOwn = ({ document }: Relay): boolean => source.columns.some(({ id }) => id === document);
    const relays = [...this.uses.values()].flatMap((use) => use.relays.filter(isOwn));
    if (relays.length === 0) return undefined;
    const inner = this.mapper.query(source.query) as Select;
    const added = relays.map(({ target }) => target);
    const targets = inner.targets.toSpliced(inner.columns.length, 0, ...added);
    const query = { ...inner, targets, columns: [...inner.columns, ...added.map(({ slot }) => slot)] };
    return { ...source, query, columns: [...source.columns, ...relays.map(({ column }) => column)] };
  }

  private reading(node: Expression): Reading | undefined {
    if (node.kind === 'cast') return this.number(node);
    if (node.kind !== 'call' || node.routine.record || node.routine.args.at(0)?.kind !== 'jsonb') return undefined;
    return this.extraction(node) ?? this.containment(node) ?? this.pathTest(node) ?? this.pathInArray(node);
  }

  /** A cell has a string without its quotes, and any other kind as jsonb does. */
  private extraction(call: Call): Reading | undefined {
    const isText = TEXT_EXTRACTORS.has(call.routine.name);
    const place = this.placeOf(call, isText);
    const use = isText ? this.use(place, T.text, false) : this.use(place, T.jsonb, true, 'number', 'boolean', 'array');
    return use && { value: reference(use.slot), uses: [use] };
  }

  /** The digits of a column of numbers are known, so the engine can read it as decimals. */
  private number(cast: Cast): Reading | undefined {
    const isText = cast.operand.type.kind === 'text';
    if (cast.type.kind !== 'numeric') return undefined;
    const use = this.use(this.placeOf(cast.operand, isText), T.numeric, !isText, 'number');
    if (!use) return undefined;
    const operand = reference(use.slot);
    return { value: cast.type.typmod < 0 ? operand : { ...cast, operand }, uses: [use] };
  }

  /** For a constant whose parts are all scalars with member columns of their kinds. */
  private containment(call: Call): Reading | undefined {
    const wholeAt = ['@>', '<@'].indexOf(call.routine.name);
    if (wholeAt < 0 || !this.filters.has(call)) return undefined;
    const part = this.known(call.args[1 - wholeAt]);
    if (typeof part !== 'string' || part.length > LONGEST_PART || kindOfText(part) !== 'object') return undefined;
    const tests = leavesOf(part).map(({ keys, text }) =>
      this.comparison(this.within(call.args[wholeAt], keys), '=', text, false),
    );
    return joined('and', tests);
  }

  /** In lax mode a path finds its keys inside arrays too, where a member column has none. */
  private pathTest({ routine, args: [document, source, ...options] }: Call): Reading | undefined {
    const testOf = PATH_TESTS.get(routine.name);
    const test =
      testOf &&
      testOfCall(
        testOf,
        this.known(source),
        options.map((option) => this.known(option) ?? null),
      );
    const read = (node: MemberTest): Reading | undefined =>
      node.kind === 'comparison'
        ? this.comparison(this.within(document, node.keys), node.operator, printJsonb(node.literal), true)
        : joined(node.kind, node.sides.map(read));
    return test ? read(test) : undefined;
  }

  /** A path that begins with the keys of an array runs on that array alone. */
  private pathInArray(call: Call): Reading | undefined {
    const [document, source, ...options] = call.args;
    const text = call.routine.args.at(1)?.name === 'jsonpath' ? this.known(source) : undefined;
    const split = typeof text === 'string' ? keysAndRest(text) : undefined;
    const use = split && this.use(this.within(document, split.keys), T.jsonb, true, 'array');
    if (!use) return undefined;
    const args = [reference(use.slot), constant(split.rest, source.type), ...options];
    return { value: { ...call, args }, uses: [use], needsEveryRow: true };
  }

  private comparison(place: Place, operator: string, scalar: string, isExact: boolean): Reading | undefined {
    const kind = kindOfText(scalar);
    if (kind !== 'number' && kind !== 'string' && kind !== 'boolean') return undefined;
    const isEquality = operator === '=' || operator === '<>';
    if (operator === '^@' ? kind !== 'string' : kind !== 'number' && !isEquality) return undefined;
    const type = kind === 'number' ? T.numeric : T.text;
    const use = this.use(place, type, isExact, kind);
    if (!use) return undefined;
    const routine = routineWithSignature(`${type.name} ${operator} ${type.name}`);
    const args = [reference(use.slot), constant(sliceAsText(scalar), type)];
    return { value: { kind: 'call', type: T.bool, routine, args }, uses: [use] };
  }

  /** The end of a chain of extractions by constant keys. */
  private placeOf(node: Expression, asText: boolean): Place | undefined {
    if (node.kind !== 'call' || node.routine.record || node.routine.args.at(0)?.kind !== 'jsonb') return undefined;
    if (!(asText ? TEXT_EXTRACTORS : EXTRACTORS).has(node.routine.name)) return undefined;
    const [document, ...rest] = node.args;
    const keys = rest.flatMap((arg) => this.known(arg) as Value[]);
    return keys.every((key) => typeof key === 'string') ? this.within(document, keys) : undefined;
  }

  private within(document: Expression, keys: readonly string[]): Place {
    const outer = this.placeOf(document, false);
    return outer ? { document: outer.document, keys: [...outer.keys, ...keys] } : { document, keys };
  }

  private known(node: Expression): Value | undefined {
    if (node.kind === 'parameter') return this.parameters[node.index];
    return node.kind === 'constant' ? node.value : undefined;
  }

  /** With `kinds`, the member's column must have one of them. */
  private use(
    place: Place | undefined,
    type: PgType,
    isExact: boolean,
    ...kinds: MemberColumn['kind'][]
  ): Use | undefined {
    const document = place?.document.kind === 'column' ? this.documents.get(place.document.slot.id) : undefined;
    const isSame = ({ path }: MemberColumn): boolean =>
      path.length === place!.keys.length && path.every((key, at) => key === place!.keys[at]);
    const member = document?.members.find(isSame);
    if (!document || !member || (kinds.length > 0 && !kinds.includes(member.kind))) return undefined;
    const name = [document.table.rowKey.id, member.id, type.name, isExact, ...document.through].join();
    if (!this.uses.has(name)) this.uses.set(name, newUse(document, member, type, isExact));
    return this.uses.get(name);
  }
}

function newUse({ table, through }: DocumentColumn, member: MemberColumn, type: PgType, isExact: boolean): Use {
  const stored = freshSlot(type);
  let slot = stored;
  const relays = through.map((document) => {
    const target = { slot: freshSlot(type), expression: reference(slot) };
    slot = freshSlot(type);
    return { document, target, column: slot };
  });
  return { table, member, stored, relays, slot, isExact };
}

function joined(kind: 'and' | 'or', parts: readonly (Reading | undefined)[]): Reading | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  const values = parts.map(({ value }) => value);
  return { value: kind === 'and' ? allOf(values) : anyOf(values), uses: parts.flatMap(({ uses }) => uses) };
}

/** The parts of a document that are not objects with members, each with its path. */
function leavesOf(text: string, keys: readonly string[] = []): { keys: readonly string[]; text: string }[] {
  const members = kindOfText(text) === 'object' ? memberSlices(text) : [];
  if (members.length === 0) return [{ keys, text }];
  return members.flatMap(([key, value]) => leavesOf(value, [...keys, key]));
}
