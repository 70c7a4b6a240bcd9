import type { Environment } from '../../../catalog/environment.js';
import { ObjectNamer, type Qualify } from '../../../catalog/object-namer.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { ForeignSource, LeafSource, Query } from '../../tree/query.js';
import { writeExpression } from './expressions.js';
import { Layout } from './layout.js';
import { standsAlone } from './precedence.js';
import { writeQuery, type Output } from './queries.js';

export interface PrintOptions {
  /** `always` is for text that is stored or sent away: it depends on neither the search path nor any other setting. */
  readonly qualify: Qualify;
  /** Leaves out the parentheses that precedence makes needless. */
  readonly pretty?: boolean;
  /** Names for the query's columns, in place of its own. */
  readonly columnNames?: readonly string[];
  /** SQL for a slot that no source in the tree provides. By default it is the slot's name. */
  readonly freeSlot?: (slot: Slot) => string | undefined;
  /** Names that no source in the tree may go by, since `freeSlot` uses them. */
  readonly takenAliases?: readonly string[];
  /** Prints parameters as these constants. */
  readonly parameters?: readonly Value[];
  /** What stands in FROM for a foreign source, before its alias. Its columns have the relation's column names. */
  readonly foreignSource?: (source: ForeignSource) => string;
  /** Asked first about every FROM item: what stands before and after its alias, and the names of its columns. */
  readonly source?: (source: LeafSource) => PrintedSource | undefined;
  /** Asked first for the name of every type. */
  readonly type?: (type: PgType) => string | undefined;
  /** Asked first about every expression. Text that it gives must be safe to use as an operand. */
  readonly expression?: (node: Expression, print: (part: Expression) => string) => string | undefined;
  /** Prints a view as the subquery that it stands for. */
  readonly expandViews?: boolean;
}

export interface PrintedSource {
  readonly sql: () => string;
  readonly after?: string;
  readonly columns: readonly string[];
}

class TypeNamer extends ObjectNamer {
  constructor(
    env: Environment,
    private readonly options: PrintOptions,
  ) {
    super(env, options.qualify);
  }

  override type(type: PgType): string {
    return this.options.type?.(type) ?? super.type(type);
  }
}

/** The names that the enclosing queries have taken. */
export interface Names {
  readonly aliases: ReadonlySet<string>;
  readonly ctes: ReadonlySet<string>;
}

/** The state of one printing. */
export class Printer {
  out = new Layout();
  readonly namer: ObjectNamer;
  readonly pretty: boolean;
  /** By slot id: a column's SQL, or the expression that a group key or a 3D element stands for. */
  readonly slots = new Map<number, string | Expression>();
  /** By slot id, the quoted alias of its source. */
  readonly aliasOfSlot = new Map<number, string>();
  readonly cteNames = new Map<number, { readonly name: string; readonly columns: readonly string[] }>();
  names: Names = { aliases: new Set(), ctes: new Set() };

  constructor(
    readonly env: Environment,
    readonly options: PrintOptions,
  ) {
    this.namer = new TypeNamer(env, options);
    this.pretty = options.pretty ?? false;
    this.names = { ...this.names, aliases: new Set(options.takenAliases) };
  }

  query(query: Query, output: Output = {}): void {
    const outer = this.names;
    writeQuery(this, query, output);
    this.names = outer;
  }

  expression(given: Expression): void {
    const node = this.resolve(given);
    const print = (part: Expression): string =>
      this.apart(() => (part === node ? writeExpression(this, part) : this.expression(part)));
    const text = this.options.expression?.(node, print);
    if (text === undefined) writeExpression(this, node);
    else this.out.write(text);
  }

  /** The text of `print`, which is not added to the output. */
  apart(print: () => void): string {
    const { out } = this;
    this.out = new Layout();
    print();
    const { text } = this.out;
    this.out = out;
    return text;
  }

  expressions(nodes: readonly Expression[]): void {
    this.out.list(nodes, (node) => this.expression(node));
  }

  /** A child of an operator or keyword, which in pretty text may need the parentheses that plain text always has. */
  operand(child: Expression, parent: Expression, first = false): void {
    const node = this.resolve(child);
    this.out.parenthesized(this.pretty && !standsAlone(node, parent, first), () => this.expression(node));
  }

  /** Parentheses that only plain text has. */
  grouped(print: () => void): void {
    this.out.parenthesized(!this.pretty, print);
  }

  resolve(node: Expression): Expression {
    if (node.kind === 'parameter' && this.options.parameters) {
      return { kind: 'constant', type: node.type, value: this.options.parameters[node.index] };
    }
    const meaning = node.kind === 'column' ? this.slots.get(node.slot.id) : undefined;
    return typeof meaning === 'object' ? this.resolve(meaning) : node;
  }

  withoutImplicitCasts(given: Expression): Expression {
    const node = this.resolve(given);
    const implicit = (node.kind === 'cast' || node.kind === 'domain') && !node.explicit;
    return implicit ? this.withoutImplicitCasts(node.operand) : node;
  }

  columnSql(slot: Slot): string {
    const sql = this.slots.get(slot.id);
    return typeof sql === 'string' ? sql : (this.options.freeSlot?.(slot) ?? quoteIdentifier(slot.name));
  }
}
