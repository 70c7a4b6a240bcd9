/** The server's errors, in the names that the user knows. */
import type pg from 'pg';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { hasPrivilege, isUnderRowSecurity } from '../../../didgets/privileges.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import { concurrentUpdate } from '../../../didgets/transactions/snapshot.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import { SQL_STATES, type Condition } from '../../../types/sql-state.js';
import { remoteTablesIn, tableMark } from '../remote-names.js';

const MISSING = ['42P01', '42703'];

/** A name of ours on the server. Citus adds the number of a shard to it. */
const REMOTE_NAME = /(?:"?didgets_\w*"?\.)?\b([a-z0-9_]*)_([0-9a-f]{10})(?:_\d+)?\b/g;

/** Citus gives no SQLSTATE for what a worker says of the rows of a COPY, or for some ways to lose a worker. */
const CODES_BY_MESSAGE: readonly [RegExp, Condition][] = [
  [/^duplicate key value violates/, 'unique_violation'],
  [/^null value in column .* violates not-null/, 'not_null_violation'],
  [/^new row for relation .* violates check/, 'check_violation'],
  [/^insert or update on table .* violates foreign key/, 'foreign_key_violation'],
  [/^value too long for type/, 'string_data_right_truncation'],
  [
    /^(failed to (complete )?COPY|server closed the connection|connection not open|no connection to)/,
    'connection_failure',
  ],
];

function lostCode(message: string): string {
  return SQL_STATES[CODES_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1] ?? 'internal_error'];
}

/** `changing` is the table that was last written or made, whose record may not yet say that it is there. */
export function reportedError(
  error: pg.DatabaseError,
  server: string,
  changing: Table | undefined,
  { env, pod }: StatementContext,
): Error {
  const code = error.code === 'XX000' ? lostCode(error.message) : error.code!;
  const constraint =
    error.constraint ?? (code.startsWith('23') ? / constraint "([^"]+)"/.exec(error.message)?.[1] : undefined);
  if (code.startsWith('08'))
    return new PgError({ code }, `server "${server}" has lost a worker: ${error.message.split('\n')[0]}`);
  // A table or column that was moved or dropped while the statement was on its way.
  if (MISSING.includes(code) && env.transaction.baseCatalog.version !== pod.catalog.version) {
    const isKept = env.transaction.isolation !== 'read committed';
    return isKept ? concurrentUpdate('Another transaction has altered or moved the table.') : new StaleCatalog();
  }

  const known = [env.transaction.baseCatalog, env.catalog].flatMap((catalog) =>
    remoteTablesIn(catalog).map(({ id }) => catalog.relation(id) as Table),
  );
  const tables = new Map(
    [...(changing ? [changing] : []), ...known].map((each) => [tableMark(each.record.storedOn!.name), each]),
  );
  const tableOf = (name = ''): Table | undefined => tables.get([...name.matchAll(REMOTE_NAME)].at(0)?.[2] ?? '');
  const named = (text: string): string =>
    text.replace(REMOTE_NAME, (whole, prefix: string, mark: string) => {
      const table = tables.get(mark);
      if (!table) return whole;
      const isRule = `${prefix}_${mark}` !== table.record.storedOn!.name;
      const rule = [...table.constraints, ...table.indexes].find(({ id }) => isRule && prefix === `r${id}`);
      return rule?.name ?? table.name;
    });

  const table = tableOf(error.table) ?? tableOf(error.message) ?? tableOf(error.where);
  const guarded = table?.columns.find(({ number }) => constraint?.startsWith(`g${number}_`));
  if (guarded) return unfitValue(table!, guarded);

  // Citus has words of its own for this, and names neither the column nor, always, the table.
  if (code === '22004' && /partition column/.test(error.message)) return nullShardValue(table ?? changing);

  // The parent of a foreign key is the table that the message begins with.
  const subject = tableOf(error.message) ?? table;
  const withColumns = (text: string): string => (subject ? withColumnNames(named(text), subject) : named(text));
  const isAboutData = /^2[123]/.test(code);
  const column = error.column ?? (code === '23502' ? /column "([^"]+)"/.exec(error.message)?.[1] : undefined);
  const copyLine = /^COPY .*/m.exec(error.where ?? '')?.[0];
  return new PgError({ code }, withColumns(error.message), {
    detail: error.detail && (!subject || maySeeRows(subject, env)) ? detailOf(withColumns(error.detail)) : undefined,
    hint: error.hint && named(error.hint),
    where: copyLine ? withColumns(copyLine) : isAboutData ? undefined : `foreign server "${server}"`,
    schema: table?.schema.name,
    table: table?.name,
    column: column && table && ownColumnName(table, column),
    constraint: constraint && named(constraint),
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

function nullShardValue(table: Table | undefined): PgError {
  const column = table?.record.options?.distributed_by;
  return new PgError('not_null_violation', `distribution column "${column}" of table "${table?.name}" cannot be null`, {
    table: table?.name,
    column,
  });
}

function unfitValue(table: Table, { name, type }: Column): PgError {
  const what = type.element ? 'an array that has several dimensions or does not start at 1' : 'NaN';
  return new PgError('feature_not_supported', `column "${name}" of relation "${table.name}" cannot hold ${what}`, {
    table: table.name,
    column: name,
  });
}
