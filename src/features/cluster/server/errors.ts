/** The server's errors, in the names that the user knows. */
import type pg from 'pg';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { hasPrivilege, isUnderRowSecurity } from '../../../didgets/privileges.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { concurrentUpdate } from '../../../didgets/transactions/snapshot.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import { remoteTablesIn, tableMark } from '../remote-names.js';

const MISSING = ['42P01', '42703'];

/** A name of ours on the server. Citus adds the number of a shard to it. */
const REMOTE_NAME = /(?:"?didgets_\w*"?\.)?\b([a-z0-9_]*)_([0-9a-f]{10})(?:_\d+)?\b/g;

/** `arriving` has the user's names of the tables whose records do not yet say that they are there. */
export function reportedError(
  error: pg.DatabaseError,
  server: string,
  arriving: ReadonlyMap<string, string>,
  { env, pod }: StatementContext,
): Error {
  const code = error.code!;
  // A table or column that was moved or dropped while the statement was on its way.
  if (MISSING.includes(code) && env.transaction.baseCatalog.version !== pod.catalog.version) {
    const isKept = env.transaction.isolation !== 'read committed';
    return isKept ? concurrentUpdate('Another transaction has altered or moved the table.') : new StaleCatalog();
  }

  const tables = new Map(
    remoteTablesIn(env.catalog).map(({ id, storedOn }) => [
      tableMark(storedOn!.name),
      env.catalog.relation(id) as Table,
    ]),
  );
  const tableOf = (name = ''): Table | undefined => tables.get([...name.matchAll(REMOTE_NAME)].at(0)?.[2] ?? '');
  const named = (text: string): string =>
    text.replace(REMOTE_NAME, (whole, prefix: string, mark: string) => {
      const table = tables.get(mark);
      if (!table) return arriving.get(mark) ?? whole;
      const isRule = `${prefix}_${mark}` !== table.record.storedOn!.name;
      const rule = [...table.constraints, ...table.indexes].find(({ id }) => isRule && prefix === `r${id}`);
      return rule?.name ?? table.name;
    });

  const table = tableOf(error.table) ?? tableOf(error.message) ?? tableOf(error.where);
  const guarded = table?.columns.find(({ number }) => error.constraint?.startsWith(`g${number}_`));
  if (guarded) return unfitValue(table!, guarded);

  // The parent of a foreign key is the table that the message begins with.
  const subject = tableOf(error.message) ?? table;
  const withColumns = (text: string): string => (subject ? withColumnNames(named(text), subject) : named(text));
  const isAboutData = /^2[123]/.test(code);
  const copyLine = /^COPY .*/m.exec(error.where ?? '')?.[0];
  return new PgError({ code }, withColumns(error.message), {
    detail: error.detail && (!subject || maySeeRows(subject, env)) ? detailOf(withColumns(error.detail)) : undefined,
    hint: error.hint && named(error.hint),
    where: copyLine ? withColumns(copyLine) : isAboutData ? undefined : `foreign server "${server}"`,
    schema: table?.schema.name,
    table: table?.name,
    column: error.column && table && ownColumnName(table, error.column),
    constraint: error.constraint && named(error.constraint),
  });
}

function ownColumnName({ record, columns }: Table, remote: string): string {
  const number = record.storedOn!.columns.find(({ name }) => name === remote)?.number;
  return columns.find((column) => column.number === number)?.name ?? remote;
}

/** Only where Postgres's messages name columns, since values are quoted in them too. */
function withColumnNames(text: string, table: Table): string {
  const own = (name: string): string => ownColumnName(table, name);
  return text
    .replace(/\bcolumn "([^"]+)"/, (_, name: string) => `column "${own(name)}"`)
    .replace(/^(COPY .*?, column )([^:]+)/, (_, start: string, name: string) => start + own(name))
    .replace(/^Key \((.*?)\)=/, (_, list: string) => `Key (${list.split(', ').map(own).join(', ')})=`);
}

/** Takes the hidden row key out of a row that is shown. */
function detailOf(detail: string): string {
  return detail.replace(/^(Failing row contains \()\d+, /, '$1');
}

function maySeeRows({ record }: Table, { catalog, user }: Environment): boolean {
  return hasPrivilege(catalog, user.id, record, 'SELECT') && !isUnderRowSecurity(catalog, user.id, record);
}

function unfitValue(table: Table, { name, type }: Column): PgError {
  const what = type.element ? 'an array that has several dimensions or does not start at 1' : 'NaN';
  return new PgError('feature_not_supported', `column "${name}" of relation "${table.name}" cannot hold ${what}`, {
    table: table.name,
    column: name,
  });
}
