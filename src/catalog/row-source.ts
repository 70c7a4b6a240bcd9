import type { Catalog } from '../didgets/catalog.js';
import type { Field, PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import type { Environment } from './environment.js';

/**
 * A row by column name. A function is called only when its column is read. A column that is left out is NULL or,
 * when it is NOT NULL, its type's zero. An int8 may be given as a number.
 */
export type NamedRow = Readonly<Record<string, Value | undefined | (() => Value | undefined)>>;

/** How the rows of one system relation are made. */
export interface RowSource {
  /**
   * What the rows depend on: the records alone; also the role and its search path; or things that change at any time.
   */
  readonly varies: 'with records' | 'with role' | 'always';
  /** Columns that change at any time although the others do not. */
  readonly liveColumns?: readonly string[];
  rows(env: Environment, wanted: ReadonlySet<string>): readonly NamedRow[] | Promise<readonly NamedRow[]>;
}

export type RowSources = Readonly<Record<string, RowSource>>;

export interface SystemColumn extends Field {
  readonly notNull?: boolean;
}

export function fromRecords(rows: RowSource['rows']): RowSource {
  return { varies: 'with records', rows };
}

export function forRole(rows: RowSource['rows']): RowSource {
  return { varies: 'with role', rows };
}

export function live(rows: RowSource['rows']): RowSource {
  return { varies: 'always', rows };
}

function versionOf(source: RowSource, env: Environment, wanted: readonly string[]): string | undefined {
  if (source.varies === 'always' || source.liveColumns?.some((name) => wanted.includes(name))) return undefined;
  const records = `${env.catalog.version} ${env.database.id}`;
  if (source.varies === 'with records') return records;
  const { timeZone, dateStyle, dateOrder, intervalStyle } = env.format;
  return JSON.stringify([records, env.user.id, env.searchPath, timeZone, dateStyle, dateOrder, intervalStyle]);
}

interface Listed {
  readonly rows: readonly NamedRow[];
  readonly version?: string;
}

/** Sessions share the rows of one catalog. Of rows that vary with the role, the last are kept. */
const LISTED = new WeakMap<Catalog, Map<RowSource, Listed>>();

/** Cells may be read after the statement has ended, and must still see what it saw. */
function frozen(env: Environment): Environment {
  const fixed = ['catalog', 'database', 'user', 'searchPath', 'format'] as const;
  return Object.create(env, Object.fromEntries(fixed.map((name) => [name, { value: env[name] }]))) as Environment;
}

export async function rowsOf(source: RowSource, env: Environment, wanted: readonly string[]): Promise<Listed> {
  const version = versionOf(source, env, wanted);
  if (version === undefined) return { rows: await source.rows(env, new Set(wanted)) };
  const known = LISTED.get(env.catalog) ?? new Map<RowSource, Listed>();
  LISTED.set(env.catalog, known);
  const last = known.get(source);
  const listed = last?.version === version ? last : { rows: await source.rows(frozen(env), new Set(wanted)), version };
  known.set(source, listed);
  return listed;
}

/** Reads one column by row number. `fixed` holds values that all rows share. */
export function cellReader(
  rows: readonly NamedRow[],
  { name, type, notNull }: SystemColumn,
  fixed: Record<string, Value>,
): (row: number) => Value {
  const absent = fixed[name] ?? (notNull ? zeroOf(type) : null);
  return (row) => {
    const cell = rows[row][name];
    const value = (typeof cell === 'function' ? cell() : cell) ?? absent;
    return type.kind === 'int8' && typeof value === 'number' ? BigInt(value) : value;
  };
}

function zeroOf(type: PgType): Value {
  if (type.kind === 'bool') return false;
  if (type.kind === 'array') return [];
  return type.category === 'N' || type.kind === 'oid' ? 0 : '';
}
