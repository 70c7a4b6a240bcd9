import type { RecordBase, StoredSql } from '../records.js';

/** The Set that holds files, tags and sets. Its first records take the next ids, below any that the counter gives. */
export const STORE_ID = 15500;

/** The words of some files or of one column. Its parent is the database or the table; it contains hidden tables. */
export type WordIndexDidget = RecordBase & { readonly type: 'words'; readonly database: number } & (
    | { readonly subtype: 'files'; /** Gives the ids of the files. */ readonly query: StoredSql }
    | { readonly subtype: 'column'; readonly table: number; readonly column: number; readonly keyColumn: number }
  );

export interface DropZoneRules {
  /** Kinds and name patterns. Absent, every file is accepted. */
  readonly accept?: readonly string[];
  /** By tag name, the values to attach, as text. */
  readonly tags?: Readonly<Record<string, readonly string[]>>;
  /** The name of a set. */
  readonly addTo?: string;
  /** The qualified name of a table that gains each file's rows. */
  readonly loadInto?: string;
  /** The qualified name of a saved definition or table whose shape a new table for each file takes. */
  readonly definition?: string;
}

/** The changes to a table that fire a trigger. With `column`, only rows in which that column changes count. */
export interface TriggerBinding {
  readonly table: number;
  readonly events: readonly ('insert' | 'update' | 'delete')[];
  readonly column?: number;
}

/** One saved task. Its parent is a database, or the store for those that come ready. */
export type TriggerDidget = RecordBase & { readonly type: 'trigger'; readonly bindings?: readonly TriggerBinding[] } & (
    | { readonly subtype: 'sql' | 'query'; readonly sql: string; readonly searchPath: readonly string[] }
    | { readonly subtype: 'refresh'; /** A table's qualified name. */ readonly target: string }
    | ({ readonly subtype: 'drop_zone' } & DropZoneRules)
  );

/** A chain of triggers. Its parent is a database. */
export interface WorkflowDidget extends RecordBase {
  readonly type: 'workflow';
  readonly subtype: 'workflow';
  readonly steps: readonly number[];
  readonly everyMs?: number;
  /** An absolute path on the server, whose new and changed files start a run. */
  readonly folder?: string;
}

export type StoreDidget = WordIndexDidget | TriggerDidget | WorkflowDidget;
