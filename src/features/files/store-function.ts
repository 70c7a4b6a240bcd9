import { FileStore } from '../../didgets/file-store/file-store.js';
import type { ValueTools } from '../../didgets/file-store/tags/find-tags.js';
import type { EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { scanFunction } from '../../executor/scan-function.js';
import type { Routine } from '../../functions/registry/routine.js';

/** A query of the Manager's, with the function's columns. */
type StoreQuery = (store: FileStore, args: readonly Operand[], tools: ValueTools) => EngineSql;

/** A function that gives a set by reading the store as the calling role. */
export function storeFunction(signature: string, query: StoreQuery): Routine {
  return scanFunction(signature, (args, lowering) =>
    query(new FileStore(lowering.env, lowering.env.user.id), args, lowering),
  );
}
