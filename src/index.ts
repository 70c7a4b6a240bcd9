/** The public API, which docs/library.md describes. */

export { openPod, type DidgetPod, type OpenOptions } from './library/didget-pod.js';
export type { Didget, FileInfo, Files, Sets, Tags } from './library/didgets.js';
export type { ServeOptions, Server } from './library/listen.js';
export type { Result } from './library/queries.js';
export type { TableOptions } from './library/schema/define-table.js';
export type { SchemaTypes } from './library/schema/schema-types.js';
export type { Change, Filter, Rejection, RowChange } from './library/store/listeners.js';
export type { Aggregate, Live, LiveChange } from './library/store/live.js';
export type { BackupPlace, Persister, Storage } from './library/store/persister.js';
export type { Relationship } from './library/store/relationship.js';
export type { Page } from './library/store/row-ids.js';
export type { Index, IndexOptions } from './library/store/table-index.js';
export type { IdOf, Stop, TableTypes } from './library/store/table-types.js';
export type { Table } from './library/store/table.js';
export type { Transaction } from './library/store/transaction.js';
export type { ValueChange, Values } from './library/store/values.js';
export { PgError } from './types/pg-error.js';
