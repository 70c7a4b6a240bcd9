/** Has `->>`, its kin and `@>` read a jsonb column's member columns in the place of its documents. */

import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import { memberColumnsOf, memberName } from '../../didgets/member-columns/member-column.js';
import { physicalTable } from '../../didgets/physical-names.js';
import type { MemberColumn } from '../../didgets/records.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import { esql, joinSql } from '../../engine/engine-sql.js';
import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { memberSlices, sliceAsText } from '../../types/json/json-slices.js';
import { numericTrimScale } from '../../types/numeric/arithmetic.js';
import type { Row, Value } from '../../types/value.js';
import { allOf, constant, reference } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import type { Query, Source, TableSource } from '../tree/query.js';
import { freshSlot } from '../tree/slots.js';
import { transformer, type Mapper } from '../tree/traverse.js';

const EXTRACTORS = new Set(['->', '#>', 'jsonb_object_field', 'jsonb_extract_path']);
const TEXT_EXTRACTORS = new Set(['->>', '#>>', 'jsonb_object_field_text', 'jsonb_extract_path_text']);
const LONGEST_PART = 2000;

/** A member column that the query reads. */
interface Use {
  readonly table: TableSource;
  readonly member: MemberColumn;
  readonly slot: Slot;
}

/** It asks which members some row leaves unknown, so its result holds only for this statement's snapshot. */
export async function useMemberColumns(query: Query, env: Environment, parameters: Row): Promise<Query> {
  const { catalog } = env;
  const documents = documentsIn(query, catalog);
  if (documents.size === 0) return query;
  const rewriter = new MemberRewriter(documents, parameters);
  rewriter.query(query);
  const uses = [...rewriter.uses.values()];
  if (uses.length === 0) return query;

  const probes = uses.map(({ table, member }, at) => {
    return esql`(SELECT ${at} FROM ${physicalTable(table.relation.record)} WHERE ${memberName(member)} IS NULL LIMIT 1)`;
  });
  for (const [at] of await env.transaction.rows(joinSql(probes, ' UNION ALL '), [T.int4])) {
    rewriter.incomplete.add(uses[at as number]);
  }
  if (env.catalog !== catalog) throw new StaleCatalog();
  return rewriter.query(query);
}

interface Document {
  readonly table: TableSource;
  readonly members: readonly MemberColumn[];
}

/** By slot id. A table whose few rows are found by a value index has nothing to gain. */
function documentsIn(query: Query, catalog: Catalog): Map<number, Document> {
  const documents = new Map<number, Document>();
  const note = (table: Source): undefined => {
    if (table.kind !== 'table' || table.byValue?.from || table.byValue?.way === 'keys' || table.byValue?.rows === 1)
      return;
    table.relation.columns.forEach((column, at) => {
      const members = column.type.kind === 'jsonb' ? memberColumnsOf(catalog, column) : [];
      if (members.length > 0) documents.set(table.columns[at].id, { table, members });
    });
  };
  transformer({ source: note }).query(query);
  return documents;
}

class MemberRewriter {
  /** By the ids of the table's row key and of the member. */
  readonly uses = new Map<string, Use>();
  /** Those of which some cell says nothing. */
  readonly incomplete = new Set<Use>();
  /** The conditions for which NULL and false come to the same. */
  private readonly filters = new Set<Expression>();

  private readonly mapper: Mapper = transformer({
    query: (node) => (node.kind === 'select' ? this.noteFilter(node.where) : undefined),
    source: (node) => (node.kind === 'table' ? this.withMembers(node) : undefined),
    expression: (node) => {
      if (node.kind === 'aggregate') this.noteFilter(node.filter);
      return node.kind === 'call' && !node.routine.record ? (this.text(node) ?? this.containment(node)) : undefined;
    },
  });

  constructor(
    private readonly documents: ReadonlyMap<number, Document>,
    private readonly parameters: Row,
  ) {}

  /** The first run finds the uses, and a second gives the tables their slots. */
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
    const columns = [...table.columns, ...uses.map(({ slot }) => slot)];
    return { ...table, columns, members: uses.map(({ member }) => member) };
  }

  private text(call: Call): Expression | undefined {
    const step = this.step(call, true);
    const use = step && this.use(step.document, step.keys);
    if (!use) return undefined;
    const value = reference(use.slot);
    return this.incomplete.has(use) ? { kind: 'coalesce', type: call.type, args: [value, call] } : value;
  }

  /** For a constant whose parts are all scalars with member columns of their kinds. */
  private containment(call: Call): Expression | undefined {
    const wholeAt = ['@>', '<@'].indexOf(call.routine.name);
    if (wholeAt < 0 || call.routine.args[0].kind !== 'jsonb' || !this.filters.has(call)) return undefined;
    const part = this.known(call.args[1 - wholeAt]);
    if (typeof part !== 'string' || part.length > LONGEST_PART || kindOfText(part) !== 'object') return undefined;
    const tests = leavesOf(part).map(({ keys, text }) => {
      const use = this.use(call.args[wholeAt], keys);
      return use?.member.kind === kindOfText(text) ? { use, test: equality(use, text) } : undefined;
    });
    if (!tests.every((test) => test !== undefined)) return undefined;
    const all = allOf(tests.map(({ test }) => test));
    const isComplete = tests.every(({ use }) => !this.incomplete.has(use));
    return isComplete ? all : { kind: 'coalesce', type: T.bool, args: [all, call] };
  }

  /** The document under a chain of extractions by constant keys, and those keys. */
  private step(node: Expression, asText: boolean): { document: Expression; keys: string[] } | undefined {
    if (node.kind !== 'call' || node.routine.record || node.routine.args.at(0)?.kind !== 'jsonb') return undefined;
    if (!(asText ? TEXT_EXTRACTORS : EXTRACTORS).has(node.routine.name)) return undefined;
    const [document, ...rest] = node.args;
    const keys = rest.flatMap((arg) => this.known(arg) as Value[]);
    if (!keys.every((key) => typeof key === 'string')) return undefined;
    const inner = this.step(document, false);
    return inner ? { document: inner.document, keys: [...inner.keys, ...keys] } : { document, keys };
  }

  private known(node: Expression): Value | undefined {
    if (node.kind === 'parameter') return this.parameters[node.index];
    return node.kind === 'constant' ? node.value : undefined;
  }

  private use(node: Expression, keys: readonly string[]): Use | undefined {
    const inner = this.step(node, false);
    if (inner) return this.use(inner.document, [...inner.keys, ...keys]);
    const document = node.kind === 'column' ? this.documents.get(node.slot.id) : undefined;
    const isSame = ({ path }: MemberColumn): boolean =>
      path.length === keys.length && path.every((key, at) => key === keys[at]);
    const member = document?.members.find(isSame);
    if (!document || !member) return undefined;
    const name = `${document.table.rowKey.id} ${member.id}`;
    if (!this.uses.has(name)) this.uses.set(name, { table: document.table, member, slot: freshSlot(T.text) });
    return this.uses.get(name);
  }
}

/** The parts of a document that are not objects with members, each with its path. */
function leavesOf(text: string, keys: readonly string[] = []): { keys: readonly string[]; text: string }[] {
  const members = kindOfText(text) === 'object' ? memberSlices(text) : [];
  if (members.length === 0) return [{ keys, text }];
  return members.flatMap(([key, value]) => leavesOf(value, [...keys, key]));
}

/** A number may be written with more zeros. */
function equality({ slot, member }: Use, scalar: string): Expression {
  const call = (signature: string, other: string): Expression => ({
    kind: 'call',
    type: T.bool,
    routine: routineWithSignature(signature),
    args: [reference(slot), constant(other, T.text)],
  });
  if (member.kind !== 'number') return call('text = text', sliceAsText(scalar)!);
  const digits = numericTrimScale(scalar);
  const zeros = digits.includes('.') ? '0*' : '(\\.0*)?';
  const test = call('text ~ text', `^${digits.replace('.', '\\.')}${zeros}$`);
  return allOf([call('text ^@ text', digits), test]);
}
