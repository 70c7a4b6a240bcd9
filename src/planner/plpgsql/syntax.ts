/** The tree of a PL/pgSQL body. Each expression and SQL statement in it has been read by Postgres's own grammar. */

import type { FetchStmt, TypeName } from '@pgsql/types';
import type { Notice } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';

export type DeclaredType =
  | { readonly kind: 'named'; readonly name: TypeName }
  /** `x%TYPE`, of a variable or of a column. */
  | { readonly kind: 'likeVariable'; readonly index: number }
  | { readonly kind: 'likeColumn'; readonly names: readonly string[] }
  | { readonly kind: 'likeRow'; readonly names: readonly string[] }
  /** Given by whoever calls the routine, or by the statement that makes the variable. */
  | { readonly kind: 'given' };

export interface Variable {
  readonly name: string;
  readonly type: DeclaredType;
  /** For a variable that a statement makes: its type, or the expression whose type it takes. */
  readonly implied?: PgType | EmbeddedSql;
  readonly constant?: boolean;
  readonly notNull?: boolean;
  readonly initial?: EmbeddedSql;
  /** For a cursor that was declared with its query. `parameters` are variables. */
  readonly cursor?: { readonly query: EmbeddedSql; readonly parameters: readonly number[]; readonly scroll: boolean };
}

/** What an assignment sets: a variable, or a field or element of one. */
export interface AssignmentTarget {
  readonly index: number;
  readonly path: readonly ({ readonly field: string } | { readonly subscript: EmbeddedSql })[];
}

export interface Into {
  readonly targets: readonly AssignmentTarget[];
  readonly strict: boolean;
}

/** A statement that was written out, or one whose text is worked out when it runs. */
export type QuerySource =
  | { readonly kind: 'static'; readonly sql: EmbeddedSql }
  | { readonly kind: 'dynamic'; readonly text: EmbeddedSql; readonly using: readonly EmbeddedSql[] };

export interface Handler {
  /** SQLSTATEs. One that ends in 000 stands for its class, and `others` for all but a cancel and a failed ASSERT. */
  readonly conditions: readonly string[];
  readonly body: readonly Statement[];
}

export interface Block {
  readonly kind: 'block';
  readonly label?: string;
  readonly variables: readonly number[];
  readonly body: readonly Statement[];
  /** `sqlstate` and `sqlerrm` are variables. */
  readonly exception?: { readonly handlers: readonly Handler[]; readonly sqlstate: number; readonly sqlerrm: number };
}

export interface Branch {
  readonly condition: EmbeddedSql;
  readonly body: readonly Statement[];
}

export type Iteration =
  | { readonly kind: 'while'; readonly condition?: EmbeddedSql }
  | {
      readonly kind: 'range';
      readonly counter: number;
      readonly from: EmbeddedSql;
      readonly to: EmbeddedSql;
      readonly step?: EmbeddedSql;
      readonly reverse: boolean;
    }
  | { readonly kind: 'rows'; readonly targets: readonly AssignmentTarget[]; readonly source: QuerySource }
  | { readonly kind: 'cursor'; readonly targets: readonly AssignmentTarget[]; readonly open: Open }
  | { readonly kind: 'elements'; readonly targets: readonly AssignmentTarget[]; readonly array: EmbeddedSql };

export interface Loop {
  readonly kind: 'loop';
  readonly label?: string;
  readonly iteration: Iteration;
  readonly body: readonly Statement[];
}

export interface Raise {
  readonly kind: 'raise';
  readonly level: 'exception' | Lowercase<Notice['severity']>;
  readonly condition?: { readonly name: string; readonly code: string };
  readonly format?: string;
  readonly args: readonly EmbeddedSql[];
  readonly options: ReadonlyMap<string, EmbeddedSql>;
}

export interface Open {
  readonly kind: 'open';
  readonly cursor: number;
  readonly args: readonly (readonly [parameter: number, value: EmbeddedSql])[];
  readonly source: QuerySource;
  readonly scroll: boolean;
}

export type Action =
  | Block
  | Loop
  | Raise
  | Open
  | { readonly kind: 'assign'; readonly target: AssignmentTarget; readonly value: EmbeddedSql }
  | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise: readonly Statement[] }
  | {
      readonly kind: 'case';
      readonly subject?: { readonly index: number; readonly value: EmbeddedSql };
      readonly branches: readonly Branch[];
      readonly otherwise?: readonly Statement[];
    }
  | { readonly kind: 'exit' | 'continue'; readonly label?: string; readonly condition?: EmbeddedSql }
  | { readonly kind: 'return' | 'returnNext'; readonly value?: EmbeddedSql }
  | { readonly kind: 'returnQuery'; readonly source: QuerySource }
  | { readonly kind: 'reraise' | 'null' }
  | { readonly kind: 'assert'; readonly condition: EmbeddedSql; readonly message?: EmbeddedSql }
  | { readonly kind: 'sql'; readonly source: QuerySource; readonly into?: Into; readonly discards?: boolean }
  | {
      readonly kind: 'diagnostics';
      readonly stacked: boolean;
      readonly items: readonly (readonly [AssignmentTarget, string])[];
    }
  | {
      readonly kind: 'fetch';
      readonly cursor: number;
      readonly direction: NonNullable<FetchStmt['direction']>;
      readonly count: number | EmbeddedSql;
      /** Absent for MOVE. */
      readonly targets?: readonly AssignmentTarget[];
    }
  | { readonly kind: 'close'; readonly cursor: number }
  | { readonly kind: 'endTransaction' };

/** `keyword` and `line` are for the context of an error. */
export type Statement = Action & { readonly keyword: string; readonly line: number };

export interface Program {
  /** The routine's parameters come first, in order. */
  readonly variables: readonly Variable[];
  readonly block: Statement;
  /** The variables that the language itself declares, such as `found` and `new`, by name. */
  readonly special: ReadonlyMap<string, number>;
  readonly expressions: readonly EmbeddedSql[];
  readonly runsSql: boolean;
  readonly hasLoop: boolean;
}
