/** The public API, which docs/library.md describes. */

export { openPod, type DidgetPod, type OpenOptions } from './library/didget-pod.js';
export type { Didget, FileInfo, Files, Sets, Tags } from './library/didgets.js';
export type { ServeOptions, Server } from './server/listen.js';
export type { Result } from './library/queries.js';
export type { TableOptions } from './library/schema/define-table.js';
export type { SchemaTypes } from './library/schema/schema-types.js';
export type { Change, Filter, Rejection, RowChange } from './library/tables/listeners.js';
export type { Aggregate, Live, LiveChange } from './library/tables/live.js';
export type { BackupPlace, Storage } from './library/tables/persisted-places.js';
export type { LoadOptions, Persister, PersisterStatus } from './library/tables/persister.js';
export type { Relationship } from './library/tables/relationship.js';
export type { Page } from './library/tables/row-ids.js';
export type { Index, IndexOptions } from './library/tables/table-index.js';
export type { IdOf, Stop, TableTypes } from './library/tables/table-types.js';
export type { Table } from './library/tables/table.js';
export type { Transaction } from './library/tables/transaction.js';
export type { ValueChange, Values } from './library/tables/values.js';
export { PgError } from './types/pg-error.js';
