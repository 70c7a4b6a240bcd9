import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { readStream, requireStoredFile } from '../../didgets/file-store/files/streams.js';
import type { DropZone } from '../../didgets/file-store/triggers.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { findSavedDefinition } from '../../commands/ddl/tables/saved-definitions.js';
import { statementLink } from '../../session/load-links.js';
import type { StatementContext } from '../../executor/statement.js';
import { namedTable, qualified } from '../../executor/named-table.js';
import { fileStoreReader } from '../files/open-store.js';

/** The qualified name of a saved definition, or of a table that stands for one. */
export function definitionNamed(context: StatementContext, text: string): string {
  const { env } = context;
  const name = qualifiedName(parseQualifiedName(text));
  const saved = findSavedDefinition(name, env);
  if (saved) return [env.catalog.require(saved.parent, 'set').name, saved.name].map(quoteIdentifier).join('.');
  if (new NameResolver(env).findRelation(name)) return qualified(namedTable(context, text));
  throw new PgError('undefined_table', `definition "${text}" does not exist`);
}

/** Adds each file's rows to the zone's table, or makes a table of each, named after it, beside the zone's definition. */
export async function loadFiles(zone: DropZone, ids: readonly bigint[], context: StatementContext): Promise<void> {
  const { importFiles } = await import('../../formats/index.js');
  const { env } = context;
  const store = fileStoreReader(context);
  const into = zone.loadInto === undefined ? undefined : namedTable(context, zone.loadInto);
  const place = into
    ? { schema: into.schema.name, table: into.name }
    : { schema: parseQualifiedName(zone.definition!)[0], definition: zone.definition };
  const onNotice = (message: string): void => env.notice({ severity: 'NOTICE', message });
  for (const id of ids) {
    const file = await requireStoredFile(store, env.transaction, id);
    const source = { name: file.name, stream: readStream(store, env.transaction, file) };
    await importFiles(statementLink(context), [source], { ...place, onNotice, signal: env.signal });
  }
}
