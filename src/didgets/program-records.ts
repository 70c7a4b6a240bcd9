/** The records of what a schema declares beside its relations and types. Like `records.ts`, this is part of the format. */

import type { PublicationDidget, PublishedDidget } from './publications.js';
import type { Dependency, Options, RecordBase, StoredSql, TypeReference } from './records.js';

export interface DeclaredParameter {
  readonly name?: string;
  readonly type: TypeReference;
  /** `table` is a column of RETURNS TABLE. */
  readonly mode: 'in' | 'out' | 'inout' | 'variadic' | 'table';
  readonly default?: StoredSql;
}

/** An aggregate folds its rows with a function, and may finish with another. Each is known by its OID. */
export interface AggregateDefinition {
  readonly transition: number;
  readonly final?: number;
  readonly state: TypeReference;
  /** The text of the first state. Absent, it is NULL. */
  readonly initial?: string;
  /** Kept for dumps. */
  readonly combine?: number;
}

/** A body of standard SQL: `RETURN ...` or `BEGIN ATOMIC`. What it names cannot be dropped or renamed. */
export interface AtomicBody {
  readonly form: 'return' | 'block';
  /** As they were written, and the search path that they were written under. */
  readonly statements: readonly string[];
  readonly searchPath: readonly string[];
  readonly dependencies: readonly Dependency[];
}

/** A function, procedure or aggregate of the user's. Its parent is a schema, where overloads share a name. */
export interface RoutineDidget extends RecordBase {
  readonly type: 'routine';
  readonly subtype: 'function' | 'procedure' | 'aggregate';
  readonly parameters: readonly DeclaredParameter[];
  readonly returns: TypeReference;
  readonly returnsSet: boolean;
  readonly language: 'sql' | 'plpgsql' | 'internal';
  /** As it was written. Its names are resolved at each call, so it holds nothing against DROP. */
  readonly body: string;
  readonly atomic?: AtomicBody;
  readonly volatility: 'immutable' | 'stable' | 'volatile';
  readonly strict: boolean;
  readonly securityDefiner?: boolean;
  /** The settings that hold while it runs. */
  readonly settings?: Options;
  readonly aggregate?: AggregateDefinition;
  /** These are kept for dumps. */
  readonly leakproof?: boolean;
  readonly parallel?: 'safe' | 'restricted' | 'unsafe';
  readonly cost?: number;
  readonly rows?: number;
}

export type TriggerEvent = 'insert' | 'update' | 'delete' | 'truncate';

/** What CREATE TRIGGER makes. Its parent is a table or a view. */
export interface SqlTriggerDidget extends RecordBase {
  readonly type: 'sqlTrigger';
  readonly subtype: 'row' | 'statement';
  readonly timing: 'before' | 'after' | 'instead of';
  readonly events: readonly TriggerEvent[];
  /** The columns of UPDATE OF. */
  readonly columns?: readonly number[];
  /** The function's OID, and the strings that it is given. */
  readonly routine: number;
  readonly arguments: readonly string[];
  /** Over `old` and `new`. */
  readonly when?: StoredSql;
  /** The names of its transition tables. */
  readonly oldTable?: string;
  readonly newTable?: string;
  /** Under which session_replication_role it fires. Absent, it is `origin`. */
  readonly firing?: 'disabled' | 'replica' | 'always';
  /** Set for CREATE CONSTRAINT TRIGGER. */
  readonly constraint?: { readonly deferrable: boolean; readonly initiallyDeferred: boolean };
}

/** A row-level security policy. Its parent is a table. */
export interface PolicyDidget extends RecordBase {
  readonly type: 'policy';
  readonly subtype: 'permissive' | 'restrictive';
  readonly command: 'all' | 'select' | 'insert' | 'update' | 'delete';
  readonly roles: readonly number[];
  readonly using?: StoredSql;
  readonly check?: StoredSql;
}

/** An installed extension. Its code is built in; the record says where its objects are seen. Its parent is a database. */
export interface ExtensionDidget extends RecordBase {
  readonly type: 'extension';
  readonly subtype: 'builtin';
  /** The OID of a schema, which may be pg_catalog. */
  readonly schema: number;
}

export type ProgramDidget =
  RoutineDidget | SqlTriggerDidget | PolicyDidget | ExtensionDidget | PublicationDidget | PublishedDidget;
