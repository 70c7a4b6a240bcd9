import type { WindowDef } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Expression } from '../tree/expression.js';
import type { LeafSource } from '../tree/query.js';
import type { Author, Binding } from './binding.js';
import type { CteEntry } from './ctes.js';

export interface ScopeColumn {
  readonly name: string;
  readonly expression: Expression;
  /** Notes the privilege that reading it needs. */
  readonly onUse?: () => void;
}

/** A FROM item or a join, as names see it. */
export interface ScopeItem {
  /** Absent for a join with no alias. */
  readonly alias?: string;
  /** Set while the item goes by its relation's own name, so that `schema.table.column` finds it. */
  readonly schema?: string;
  readonly columns: readonly ScopeColumn[];
  /** Found by name but left out of `*`. */
  readonly hidden?: readonly ScopeColumn[];
  /** Inside a join, whose own item offers the columns to unqualified names. */
  readonly qualifiedOnly?: boolean;
  readonly rowType?: PgType;
  /** A function that gives one plain value, which its alias then stands for. */
  readonly scalar?: boolean;
  /** On the side of an outer join that may be missing. */
  readonly nullable?: boolean;
  /** On the left of a RIGHT or FULL join, where a lateral item may not read it. */
  readonly forbidden?: boolean;
}

/** What belongs to one SELECT, and not to those around or inside it. */
export interface Level {
  readonly sources: LeafSource[];
  readonly windows: Map<string, WindowDef>;
  /** Set by an aggregate of this query, which may stand in one of its subqueries. */
  aggregated?: boolean;
}

/** Where an expression stands: the names that it sees and what it may hold. */
export interface Scope {
  readonly binding: Binding;
  readonly author: Author;
  readonly parent?: Scope;
  readonly level: Level;
  readonly items: readonly ScopeItem[];
  readonly ctes?: ReadonlyMap<string, CteEntry>;
  /** As errors name it: `WHERE`, `check constraints`. */
  readonly clause: string;
  readonly allows: { readonly aggregates?: boolean; readonly windows?: boolean; readonly sets?: boolean };
  /** Set in definitions, such as a default, which may hold no subquery. */
  readonly definition?: boolean;
}

export function rootScope(binding: Binding, author: Author): Scope {
  return { binding, author, level: { sources: [], windows: new Map() }, items: [], clause: 'SELECT', allows: {} };
}

export function nestedScope(parent: Scope): Scope {
  return { ...rootScope(parent.binding, parent.author), parent };
}

export function inClause(scope: Scope, clause: string, allows: Scope['allows'] = {}): Scope {
  return { ...scope, clause, allows };
}

export function* outward(scope: Scope | undefined): Generator<Scope> {
  for (let current = scope; current; current = current.parent) yield current;
}

export function useColumn(column: ScopeColumn, location?: number): Expression {
  column.onUse?.();
  return location === undefined ? column.expression : { ...column.expression, location };
}

export function checkDistinctAliases(left: readonly ScopeItem[], right: readonly ScopeItem[]): void {
  for (const { alias, schema } of right) {
    const clash = left.some((item) => item.alias === alias && !(item.schema && schema && item.schema !== schema));
    if (alias !== undefined && clash)
      throw new PgError('duplicate_alias', `table name "${alias}" specified more than once`);
  }
}
