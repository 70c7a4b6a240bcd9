import { contentsOf, recordOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { TABLESPACES } from '../../catalog/fixed-oids.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { ROW_ESTIMATES } from '../../catalog/row-counts.js';
import { PAGE_SIZE, rowWidth } from '../../catalog/sizes.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { recordOf as rowTypeOf, T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf } from '../../types/pg-type.js';
import { fn } from '../registry/define.js';
import type { Lowering, RegistryEntry } from '../registry/routine.js';
import { databaseOid, OBJECT_KINDS } from './privileged-objects.js';

/** The ids of the tables and indexes whose sizes add up to an object's; undefined when there is no such object. */
type Parts = (env: Environment, ...args: never[]) => readonly number[] | undefined;

const FORKS = ['main', 'fsm', 'vm', 'init'];

function relationParts(own: boolean, indexes: boolean): Parts {
  return (env, oid: number, fork: string = 'main') => {
    if (!FORKS.includes(fork)) throw new PgError('invalid_parameter_value', 'invalid fork name');
    if (!new ObjectNamer(env).relationName(oid)) return undefined;
    const indexIds = indexes ? (env.catalog.relation(oid)?.indexes ?? []).map(({ id }) => id) : [];
    return own && fork === 'main' ? [oid, ...indexIds] : indexIds;
  };
}

function databaseParts(env: Environment, key: string | number): number[] | undefined {
  const database = recordOf(env, typeof key === 'string' ? databaseOid(env, key) : key, 'set');
  if (database?.subtype !== 'database') return undefined;
  const { relations, indexes } = contentsOf({ catalog: env.catalog, database });
  return [...relations, ...indexes].map(({ id }) => id);
}

function tablespaceParts(env: Environment, key: string | number): number[] | undefined {
  const oid = typeof key === 'string' ? OBJECT_KINDS.tablespace.oidOf(env, key) : key;
  if (oid === TABLESPACES.pg_default)
    return [...env.catalog.all('table'), ...env.catalog.all('index')].map(({ id }) => id);
  return oid === TABLESPACES.pg_global ? [] : undefined;
}

/** JavaScript lists each part's table and row width in turn; the engine knows how many rows each table has. */
function estimatedSize(parts: Parts, args: readonly Operand[], lowering: Lowering): EngineSql {
  const { catalog } = lowering.env;
  const tableOf = (id: number): number => {
    const record = catalog.get(id);
    return record?.type === 'index' ? record.table : id;
  };
  const listing = (...values: never[]): bigint[][] | null =>
    parts(lowering.env, ...values)?.map((id) => [BigInt(tableOf(id)), BigInt(rowWidth(catalog, id))]) ?? null;
  const list = lowering.udf(listing, args, arrayOf(PART)).sql;
  const bytes = `coalesce(sum(ceil(counts.row_count * parts.part.f2 / ${PAGE_SIZE}) * ${PAGE_SIZE}), 0)::BIGINT`;
  const total = esql`SELECT ${bytes} FROM unnest(${list}) AS parts(part) JOIN ${ROW_ESTIMATES} AS counts ON counts.id = parts.part.f1`;
  return esql`(CASE WHEN ${list} IS NOT NULL THEN (${total}) END)`;
}

const PART = rowTypeOf([
  { name: 'table', type: T.int8 },
  { name: 'width', type: T.int8 },
]);

export function sizeEntries(): RegistryEntry[] {
  const signatures: Record<string, Parts> = {
    'pg_relation_size(regclass)': relationParts(true, false),
    'pg_relation_size(regclass, text)': relationParts(true, false),
    'pg_table_size(regclass)': relationParts(true, false),
    'pg_indexes_size(regclass)': relationParts(false, true),
    'pg_total_relation_size(regclass)': relationParts(true, true),
    'pg_database_size(name)': databaseParts,
    'pg_database_size(oid)': databaseParts,
    'pg_tablespace_size(name)': tablespaceParts,
    'pg_tablespace_size(oid)': tablespaceParts,
  };
  return Object.entries(signatures).map(([signature, parts]) =>
    fn(`${signature} -> int8`, {
      volatility: 'volatile',
      lower: (args, lowering) => estimatedSize(parts, args, lowering),
    }),
  );
}
