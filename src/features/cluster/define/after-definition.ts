/** After each DDL statement: moves the tables whose options ask for it, and brings the servers in line with the records. */

import type { Environment } from '../../../catalog/environment.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import type { Catalog } from '../../../didgets/catalog.js';
import { isFollowed } from '../../../didgets/changes/dependents.js';
import { definitionDiffers } from '../../../didgets/locks/lock-targets.js';
import type { TableDidget } from '../../../didgets/records.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import type { StatementContext } from '../../../executor/statement.js';
import { unsupported } from '../../../types/pg-error.js';
import { RemoteWork } from '../commit/remote-work.js';
import { remoteTablesIn, remoteTableSql } from '../remote-names.js';
import { requireStorableRemotely } from './limits.js';
import { bringBack, moveToServer, redistribute } from './move.js';
import { currentOptions, PLACEMENT_OPTIONS, placementOf } from './options.js';
import { reshapeOnServer } from './reshape.js';

export async function afterDefinition(before: Catalog, context: StatementContext): Promise<void> {
  const { env } = context;
  if (env.catalog === before) return;
  const concerned = env.catalog
    .all('table')
    .filter((record) => record.storedOn ?? PLACEMENT_OPTIONS.some((name) => record.options?.[name] !== undefined));
  const changed = concerned.filter(({ id }) => isChangedByUs(id, before, env));
  // Its options name the server, which may have been renamed.
  const misnamed = concerned.filter(
    ({ storedOn }) => storedOn && before.get(storedOn.server)?.name !== env.catalog.get(storedOn.server)?.name,
  );

  for (const { id, storedOn } of concerned)
    if (storedOn && isFollowed(env.catalog, id)) requireStorableRemotely(currentTable(id, env), env.catalog);
  for (const { id } of changed) await place(id, before, context);
  for (const { id } of new Set([...changed, ...misnamed])) {
    const table = currentTable(id, env);
    const options = currentOptions(table, env.catalog);
    if (JSON.stringify(options) !== JSON.stringify(table.record.options))
      await env.transaction.put({ ...table.record, options });
  }

  // A foreign key on the server names its parent there, so it changes with the parent.
  const children = changed.flatMap(({ id }) => env.catalog.referencesTo(id).map(({ table }) => table));
  const ids = new Set([...changed, ...children].map(({ id }) => id));
  const tables = [...ids].map((id) => currentTable(id, env)).filter(({ record }) => record.storedOn);
  await reshapeOnServer(tables, leftBehind(before, context), context);
  await analyzeFilled(changed, before, context);
}

/** For the rules that a routine, such as an import, has changed without a DDL statement. */
export async function reshapeBeforeCommit(context: StatementContext): Promise<void> {
  const { catalog, baseCatalog } = context.env.transaction;
  if (catalog === baseCatalog || catalog.all('connector').length === 0) return;
  const changed = remoteTablesIn(catalog).filter(({ id }) => definitionDiffers(id, baseCatalog, catalog));
  if (changed.length > 0)
    await reshapeOnServer(
      changed.map(({ id }) => currentTable(id, context.env)),
      [],
      context,
    );
}

/** What the statement has caught up with, of others' commits, is theirs. */
function isChangedByUs(id: number, before: Catalog, { catalog, transaction }: Environment): boolean {
  return definitionDiffers(id, before, catalog) && definitionDiffers(id, transaction.baseCatalog, catalog);
}

async function place(id: number, before: Catalog, context: StatementContext): Promise<void> {
  const { env } = context;
  const table = currentTable(id, env);
  const previous = before.get(id) as TableDidget | undefined;
  const { storedOn } = table.record;
  const wanted = placementOf(table, previous, env);
  if (!wanted) return storedOn && bringBack(table, context);

  requireStorableRemotely(table, env.catalog);
  if (!storedOn) return moveToServer(table, wanted, previous !== undefined, context);
  if (storedOn.server !== wanted.server.id) {
    throw unsupported('moving a table straight from one server to another', {
      hint: 'Bring it back with ALTER TABLE ... RESET (server) first.',
    });
  }
  if (storedOn.distributedBy !== wanted.distributedBy || storedOn.columnar !== wanted.columnar)
    await redistribute(table, wanted, context);
}

/** The tables on servers that this statement has dropped or moved away from. They stay there until after the commit. */
function leftBehind(before: Catalog, context: StatementContext): RemoteStorage[] {
  const { catalog, transaction } = context.env;
  const nameIn = (each: Catalog, id: number): string | undefined =>
    (each.get(id) as TableDidget | undefined)?.storedOn?.name;
  return remoteTablesIn(before).flatMap(({ id, storedOn }) => {
    const isOurs =
      nameIn(transaction.baseCatalog, id) === storedOn!.name || RemoteWork.find(transaction)?.hasCreated(storedOn);
    return isOurs && nameIn(catalog, id) !== storedOn!.name && catalog.get(storedOn!.server) ? [storedOn!] : [];
  });
}

/** So that the first queries after a move are planned well. */
async function analyzeFilled(
  tables: readonly TableDidget[],
  before: Catalog,
  context: StatementContext,
): Promise<void> {
  for (const { id } of tables) {
    const [was, is] = [before, context.env.catalog].map((catalog) => catalog.get(id) as TableDidget | undefined);
    if (!was || !is?.storedOn || was.storedOn?.name === is.storedOn.name) continue;
    const link = await RemoteWork.of(context).linkToChange(is.storedOn, context);
    await link.execute(`ANALYZE ${remoteTableSql(is.storedOn)}`, context);
  }
}
