import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import type { Routine } from '../../functions/registry/routine.js';
import type { Query } from './query.js';

/** A column that some part of a statement produces. Its id is unique in the statement, views included. */
export interface Slot {
  readonly id: number;
  readonly name: string;
  readonly type: PgType;
}

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly type: PgType;
  /** Byte offset in the client's text, for errors. */
  readonly location?: number;
  /** The OID of the collation in a COLLATE clause after this expression. */
  readonly collate?: number;
}

/** A literal, already read by its type's input function. Only an argument of type "any" stays `unknown`. */
export interface Constant extends Node<'constant'> {
  readonly value: Value;
}

export interface Parameter extends Node<'parameter'> {
  /** 0 for $1. */
  readonly index: number;
}

export interface ColumnReference extends Node<'column'> {
  readonly slot: Slot;
}

/**
 * A function or operator. Arguments have the routine's types, with polymorphic ones resolved and defaults filled in.
 * Variadic arguments stand one by one, unless `spread` says that the last is an array of them.
 */
export interface Call extends Node<'call'> {
  readonly routine: Routine;
  readonly args: readonly Expression[];
  readonly spread?: boolean;
  /** The keyword form it was written in, such as `CURRENT_DATE`, or `sql` for forms such as EXTRACT(a FROM b). */
  readonly syntax?: string;
  /** For a SQL function: the expression that gives its result, over a slot for each argument. */
  readonly inline?: { readonly parameters: readonly Slot[]; readonly body: Expression };
}

export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** For an ordered-set aggregate, `args` are the direct arguments and `orderBy` is WITHIN GROUP. */
export interface AggregateCall extends Node<'aggregate'> {
  readonly routine: Routine;
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly orderBy: readonly Ordering[];
  readonly filter?: Expression;
  /** Set when it stands in a subquery and reads only outer columns. It belongs to the nearest query that it reads. */
  readonly outer?: boolean;
}

export type FrameBound =
  | { readonly kind: 'unbounded preceding' | 'current row' | 'unbounded following' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression };

export interface Frame {
  readonly mode: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude?: 'current row' | 'group' | 'ties';
}

/** A window function, or an aggregate with OVER. */
export interface WindowCall extends Node<'window'> {
  readonly routine: Routine;
  readonly args: readonly Expression[];
  readonly filter?: Expression;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly frame?: Frame;
}

/** GROUPING(...), whose arguments are references to group keys. */
export interface GroupingTest extends Node<'grouping'> {
  readonly args: readonly Expression[];
  /** As for an aggregate. */
  readonly outer?: boolean;
}

/**
 * A conversion to `type`, modifier included. The binder has checked that it is allowed. It goes through a registry
 * cast, element by element, field by field or through text. An explicit one cuts a string that others refuse.
 */
export interface Cast extends Node<'cast'> {
  readonly operand: Expression;
  readonly explicit: boolean;
}

/**
 * Gives `operand`, of the base type, as the domain `type`, unless it is a refused NULL or a check is false.
 * If `type` is an array of a domain, each element is checked.
 */
export interface DomainCheck extends Node<'domain'> {
  readonly operand: Expression;
  readonly explicit: boolean;
  /** VALUE in the checks. */
  readonly value: Slot;
  readonly notNull: boolean;
  readonly checks: readonly { readonly name: string; readonly test: Expression }[];
}

export interface Logical extends Node<'and' | 'or'> {
  readonly args: readonly Expression[];
}

export interface Not extends Node<'not'> {
  readonly operand: Expression;
}

/** IS [NOT] NULL, TRUE, FALSE or UNKNOWN. For a record, IS [NOT] NULL must hold of every field. */
export interface IsTest extends Node<'is'> {
  readonly operand: Expression;
  readonly test: 'null' | 'true' | 'false' | 'unknown';
  readonly negated: boolean;
}

/** IS DISTINCT FROM and NULLIF, by the `=` operator that takes the two arguments. */
export interface EqualityForm extends Node<'distinct' | 'nullif'> {
  readonly operator: Routine;
  readonly args: readonly [Expression, Expression];
}

/** With `subject`, the simple form: each condition compares a reference to `subject.slot`. */
export interface Case extends Node<'case'> {
  readonly subject?: { readonly slot: Slot; readonly value: Expression };
  readonly branches: readonly { readonly condition: Expression; readonly result: Expression }[];
  readonly otherwise: Expression;
}

export interface Choice extends Node<'coalesce' | 'greatest' | 'least'> {
  readonly args: readonly Expression[];
}

/** `operand operator ANY (array)` or ALL. An IN list is `= ANY` of an array constructor, NOT IN is `<> ALL`. */
export interface Quantified extends Node<'quantified'> {
  readonly operator: Routine;
  readonly all: boolean;
  readonly operand: Expression;
  /** Its elements have the operator's right-hand type. */
  readonly array: Expression;
}

/**
 * A 3D comparison: NULL when `array` is NULL, else whether any element makes `test` true. NULL elements match
 * nothing. `test` has a reference to `element` on its left, and is one comparison, or for `between` an AND of two,
 * or for `in` an OR of any number. When a value that it compares with is NULL and nothing matches, it is NULL.
 */
export interface AnyValue extends Node<'anyValue'> {
  readonly array: Expression;
  readonly element: Slot;
  readonly test: Expression;
  readonly form: 'operator' | 'between' | 'in';
}

/** `scalar` and `arrayOf` have a query of one column. */
export interface Subquery extends Node<'scalar' | 'exists' | 'arrayOf'> {
  readonly query: Query;
}

/** `(operands) operator ANY (query)` or ALL, with one operator a column and types that already fit it. */
export interface QuantifiedSubquery extends Node<'quantifiedSubquery'> {
  readonly operators: readonly Routine[];
  readonly all: boolean;
  readonly operands: readonly Expression[];
  readonly query: Query;
}

/** ARRAY[...] and ROW(...). */
export interface Constructor extends Node<'array' | 'row'> {
  readonly args: readonly Expression[];
}

/** All columns of a FROM item as one record. It is NULL when every one of them is NULL on an outer join's side. */
export interface WholeRow extends Node<'wholeRow'> {
  readonly alias: string;
  readonly args: readonly Expression[];
  readonly nullable: boolean;
}

export interface FieldSelection extends Node<'field'> {
  readonly operand: Expression;
  readonly index: number;
}

/** An element of an array, by an int4. */
export interface Subscript extends Node<'subscript'> {
  readonly operand: Expression;
  readonly index: Expression;
}

export interface Slice extends Node<'slice'> {
  readonly operand: Expression;
  readonly lower?: Expression;
  readonly upper?: Expression;
}

export type Expression =
  | Constant
  | Parameter
  | ColumnReference
  | Call
  | AggregateCall
  | WindowCall
  | GroupingTest
  | Cast
  | DomainCheck
  | Logical
  | Not
  | IsTest
  | EqualityForm
  | Case
  | Choice
  | Quantified
  | AnyValue
  | Subquery
  | QuantifiedSubquery
  | Constructor
  | WholeRow
  | FieldSelection
  | Subscript
  | Slice;
