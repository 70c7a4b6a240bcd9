import { recordOf } from '../../../catalog/contents.js';
import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import type { Didget, StoredSql } from '../../../didgets/records.js';
import { bindStoredQuery, bindStoredScalar, type ScalarOptions } from '../../../planner/bind/index.js';
import { printQuery } from '../../../planner/emit/postgres/index.js';
import { printScalar } from '../../../planner/stored-sql.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { savedShape } from '../tables/saved-definitions.js';

/** Where stored SQL stands: as a query, or as an expression that sees a table's columns or a domain's VALUE. */
type Place = 'query' | 'pulled' | (() => Pick<ScalarOptions, 'table' | 'value' | 'of'>);

/** A copy of the record with each piece of its stored SQL mapped. */
function mapStoredSql(
  record: Didget,
  { catalog }: Environment,
  map: (stored: StoredSql, place: Place) => StoredSql,
): Didget {
  const optional = (stored: StoredSql | undefined, place: Place): StoredSql | undefined => stored && map(stored, place);
  const alone: Place = () => ({});
  if (record.type === 'table' && record.partitionBy) {
    const place: Place = () => ({ table: catalog.relation(record.id) as Table });
    const keys = record.partitionBy.keys.map((key) => ({ ...key, expression: optional(key.expression, place) }));
    return { ...record, partitionBy: { ...record.partitionBy, keys } };
  }
  if (record.type === 'table')
    return { ...record, query: optional(record.query, 'query'), pulledFrom: optional(record.pulledFrom, 'pulled') };
  if (record.subtype === 'local' && record.type === 'view') return { ...record, query: map(record.query, 'query') };
  if (record.type === 'words' && record.subtype === 'files') return { ...record, query: map(record.query, 'query') };
  if (record.type === 'routine')
    return {
      ...record,
      parameters: record.parameters.map((each) => ({ ...each, default: optional(each.default, alone) })),
    };
  if (record.type === 'sqlTrigger')
    return {
      ...record,
      when: optional(record.when, () => ({ table: catalog.relation(record.parent) as Table, of: 'trigger' })),
    };
  if (record.type === 'policy') {
    const place: Place = () => ({ table: catalog.relation(record.parent) as Table, of: 'policy' });
    return { ...record, using: optional(record.using, place), check: optional(record.check, place) };
  }
  if (record.subtype === 'member table' && record.type === 'published')
    return { ...record, filter: optional(record.filter, () => ({ table: catalog.relation(record.table) as Table })) };
  if (record.type === 'index') {
    const place: Place = () => ({ table: catalog.relation(record.table) as Table });
    const keys = record.keys.map((key) => ({ ...key, expression: optional(key.expression, place) }));
    return { ...record, keys, predicate: optional(record.predicate, place) };
  }
  if (record.type === 'schema') {
    const place: Place = () => ({
      table: record.subtype === 'saved' ? savedShape(record, catalog) : (catalog.relation(record.parent) as Table),
    });
    return {
      ...record,
      columns: record.columns.map((column) => ({
        ...column,
        default: optional(column.default, alone),
        generated: optional(column.generated, place),
      })),
      constraints: record.constraints.map((each) =>
        each.kind === 'check' ? { ...each, expression: map(each.expression, place) } : each,
      ),
    };
  }
  if (record.type !== 'type' || record.subtype !== 'domain') return record;
  const place: Place = () => ({ value: catalog.type(record.base) });
  const checks = record.checks.map((check) => ({ ...check, expression: map(check.expression, place) }));
  return { ...record, default: optional(record.default, alone), checks };
}

/** Binds now, and prints later under whatever names there are then. */
function printerOf(stored: StoredSql, place: Place, env: Environment): () => string {
  if (typeof place !== 'function') {
    try {
      const { query } = bindStoredQuery(stored, env);
      return () => printQuery(query, env, { qualify: 'always' });
    } catch (error) {
      // What a table was pulled from may be gone.
      if (place === 'pulled' && error instanceof PgError) return () => stored.sql;
      throw error;
    }
  }
  const bound = bindStoredScalar(stored, env, { ...place(), willRun: false });
  return () => printScalar(bound, env, { qualify: 'always' });
}

const HOLDERS = [
  'table',
  'view',
  'index',
  'schema',
  'type',
  'words',
  'routine',
  'sqlTrigger',
  'policy',
  'published',
] as const;

/** Carries out `rename`, and prints all the stored SQL that names any of these Didgets again. */
export async function keepingReferences(
  ids: readonly number[],
  env: Environment,
  rename: () => Promise<void>,
): Promise<void> {
  const renamed = new Set(ids);
  const reader = env.catalog
    .all('routine')
    .find(({ atomic }) => atomic?.dependencies.some(({ id }) => renamed.has(id)));
  if (reader) throw unsupported(`renaming an object that the standard SQL body of function ${reader.name} names`);
  const printers = new Map<StoredSql, () => string>();
  const holders = new Set<number>();
  for (const record of HOLDERS.flatMap((type): readonly Didget[] => env.catalog.all(type))) {
    mapStoredSql(record, env, (stored, place) => {
      if (!stored.dependencies.some(({ id }) => renamed.has(id)) || !recordOf(env, record.id, record.type))
        return stored;
      printers.set(stored, printerOf(stored, place, env));
      holders.add(record.id);
      return stored;
    });
  }
  await rename();
  const reprint = (stored: StoredSql): StoredSql => ({ ...stored, sql: printers.get(stored)?.() ?? stored.sql });
  await env.transaction.put(...[...holders].map((id) => mapStoredSql(env.catalog.get(id)!, env, reprint)));
}
