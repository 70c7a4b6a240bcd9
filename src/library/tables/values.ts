import { currentValue, mayReadValue, readableValues, type TypedValue } from '../../didgets/keyed-values.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import { typeByName } from '../../functions/system/type-names.js';
import { ValueWatcher, type ValueChange as ChangedValue } from '../../features/live/watchers/value-watcher.js';
import type { StatementContext } from '../../executor/statement.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Link } from '../link.js';
import { plainValue, textOf, type PlainRow } from '../plain-values.js';
import { cell } from '../queries.js';
import { tellRejection } from './listeners.js';
import { unlimitedTypeSql } from './table-sql.js';
import type { Stop } from './table-types.js';

/** A side is undefined where the value is neither set nor has a default. */
export interface ValueChange {
  readonly name: string;
  readonly before: unknown;
  readonly after: unknown;
}

const plain = (typed: TypedValue | undefined): unknown => (typed && plainValue(typed.type, typed.value)) ?? undefined;

export function plainValueChange({ name, before, after }: ChangedValue): ValueChange {
  return { name, before: plain(before), after: plain(after) };
}

function typeFor(value: unknown): PgType {
  if (value instanceof Uint8Array) return T.bytea;
  if (value instanceof Date) return T.timestamptz;
  const types: Record<string, PgType> = { string: T.text, number: T.float8, boolean: T.bool, bigint: T.int8 };
  return types[typeof value] ?? T.jsonb;
}

/** `type` counts only for a value that has not been defined. */
export async function setValue(
  context: StatementContext,
  name: string,
  value: unknown,
  type = typeFor(value),
): Promise<void> {
  const { env } = context;
  await context.beginWrite('a write');
  const record = env.catalog.find(env.database.id, name, 'value');
  const target = record?.subtype === 'defined' ? currentValue(record).type : type;
  await context.query(`SELECT didgets.set_value($1, $2::${unlimitedTypeSql(target, env)})`, [
    name,
    textOf(value, target),
  ]);
}

/** The typed settings of the database, which SQL sees as `didgets.values`. */
export class Values {
  /** @internal */
  constructor(private readonly link: Link) {}

  /** Fixes a value's SQL type and default. With `shared`, every role may read it. */
  async define(
    name: string,
    type: string,
    options: { readonly default?: unknown; readonly shared?: boolean } = {},
  ): Promise<void> {
    await this.link.perform((context) => {
      const fallback = textOf(options.default, typeByName(context.env, type));
      return context.query('SELECT didgets.define_value($1, $2, $3, $4)', [
        name,
        type,
        fallback,
        String(options.shared ?? false),
      ]);
    });
  }

  /** What is set, or else the default, or else undefined. */
  get<Value = unknown>(name: string): Promise<Value | undefined> {
    return this.link.perform(async ({ env: { catalog, database, user } }) => {
      const record = catalog.find(database.id, name, 'value');
      if (record && !mayReadValue(catalog, user.id, record)) requirePrivilege(catalog, user.id, record, 'SELECT');
      return plain(record && currentValue(record)) as Value | undefined;
    });
  }

  getAll(): Promise<PlainRow> {
    return this.link.perform(async ({ env: { catalog, database, user } }) => {
      const all = readableValues(catalog, database.id, user.id).map(
        (record) => [record.name, plain(currentValue(record))] as const,
      );
      return Object.fromEntries(all.filter(([, value]) => value !== undefined));
    });
  }

  /** A value that has not been defined takes the type of what it is set to. */
  async set(name: string, value: unknown): Promise<void> {
    try {
      await this.link.perform((context) => setValue(context, name, value));
    } catch (error) {
      if (error instanceof PgError)
        tellRejection(this.link, { table: 'didgets.values', id: name, cells: { value }, error });
      throw error;
    }
  }

  /** Brings back the default. False when the value was not set. */
  delete(name: string): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.delete_value($1)', [name]);
  }

  /** Hears each committed change to one value, or to any. */
  async onChange(listener: (change: ValueChange) => unknown, name?: string): Promise<Stop> {
    const { link } = this;
    const spec = await link.perform(async ({ env }) => ({ role: env.user.id, database: env.database.id, name }));
    const watcher = new ValueWatcher(spec, (change) => link.tell(() => listener(plainValueChange(change))));
    return link.untilClosed(link.pod.feed.subscribe(watcher));
  }
}
