import type { Requests } from '../../didgets/file-store/arguments.js';
import { FileStoreWriter } from '../../didgets/file-store/file-store-writer.js';
import { FileStore } from '../../didgets/file-store/file-store.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import type { EngineSql } from '../../engine/engine-sql.js';
import type { BulkBody } from '../../executor/define-routine.js';
import { fileStoreTools } from '../../executor/file-store-tools.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';

export const fileStoreReader = ({ env }: StatementContext): FileStore => new FileStore(env, env.user.id);

/** The statement has the write lock. */
export function fileStoreWriter(context: StatementContext): Promise<FileStoreWriter> {
  return FileStoreWriter.open(fileStoreTools(context), context.env.user.id);
}

/** The body of a routine that hands all of a statement's calls to the Manager. */
export function inStore(change: (store: FileStoreWriter, requests: Requests) => Promise<EngineSql>): BulkBody {
  return async (context, calls) => change(await fileStoreWriter(context), calls);
}

/** Triggers, workflows and markers are for roles that may add something to the pod: files, or tables. */
export function requireCreator(context: StatementContext, what: string): void {
  const { catalog, database, user } = context.env;
  const places = [database, ...catalog.children(database.id).filter(({ subtype }) => subtype === 'schema')];
  if (fileStoreReader(context).may('INSERT') || places.some((place) => hasPrivilege(catalog, user.id, place, 'CREATE')))
    return;
  throw new PgError('insufficient_privilege', `permission denied to create ${what}`, {
    hint: 'The role needs CREATE on a schema, or INSERT on didgets.files.',
  });
}

export function required<Given>(value: Given | null, argument: string): Given {
  if (value !== null) return value;
  throw new PgError('null_value_not_allowed', `argument "${argument}" cannot be null`);
}

/** The traits of a routine that changes the store. */
export const WRITES = { writes: true, strict: true } as const;
export const WRITES_WITH_NULLS = { writes: true, strict: false } as const;
