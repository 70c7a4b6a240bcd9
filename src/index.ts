/** The public API, which docs/library.md describes. */

export { openPod, type OpenOptions } from './library/open-pod.js';
export type { DidgetPod } from './library/didget-pod.js';
export type { ValueChange } from './features/library/changes.js';
export type { ImportedTable, ImportOptions, RejectedRow } from './formats/index.js';
export type { ExportOptions } from './library/transfer/export-rows.js';
export type { ImportSource } from './library/transfer/import-files.js';
export type { DatabaseOptions, PulledTable, RefreshOptions } from './library/transfer/pulls.js';
export type { TypedValues } from './library/schema/typed-values.js';
export type { ColumnDefinition, TableDefinition } from './library/tables/definition.js';
export type { Didget, FileInfo, Files, Sets, Tags } from './library/didgets.js';
export type { ServeOptions, Server } from './server/listen.js';
export type { Result } from './library/queries.js';
export type { TableOptions } from './library/schema/define-table.js';
export type { InferredTypes, SchemaTypes } from './library/schema/schema-types.js';
export type { Change, Existence, Filter, Rejection, RowChange } from './library/tables/listeners.js';
export type { Aggregate, Live, LiveChange } from './library/tables/live.js';
export type { BackupPlace, Storage } from './library/tables/persisted-places.js';
export type { LoadOptions, Persister, PersisterStatus } from './library/tables/persister.js';
export type { Relationship, RelationshipOptions } from './library/tables/relationship.js';
export type { Page } from './library/tables/selection.js';
export type { Index, IndexOptions } from './library/tables/table-index.js';
export type { IdOf, Stop, TableTypes } from './library/tables/table-types.js';
export type { Table } from './library/tables/table.js';
export type { OpenTransaction, Transaction, TransactionOptions } from './library/tables/transaction.js';
export type { ValueDefinition, Values } from './library/tables/values.js';
export { PgError } from './types/pg-error.js';
