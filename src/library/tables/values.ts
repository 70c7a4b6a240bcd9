import type { ValueChange } from '../../features/library/changes.js';
import type { KeyedValue } from '../../features/library/operations.js';
import { textOf, type PlainRow } from '../../features/library/plain-values.js';
import type { Context } from '../backend.js';
import type { Link } from '../link.js';
import { cell } from '../queries.js';
import { reportingRejection } from './listeners.js';
import type { Stop } from './table-types.js';

export interface ValueDefinition {
  readonly type: string;
  readonly default: unknown;
  readonly shared: boolean;
}

export interface ValueOptions {
  readonly default?: unknown;
  /** Lets every role read it. */
  readonly shared?: boolean;
}

const TYPES: Readonly<Record<string, string>> = { string: 'text', number: 'float8', boolean: 'bool', bigint: 'int8' };

function typeFor(value: unknown): string {
  if (value instanceof Uint8Array) return 'bytea';
  return value instanceof Date ? 'timestamptz' : (TYPES[typeof value] ?? 'jsonb');
}

const currentOf = ({ value, default: fallback }: KeyedValue): unknown => value ?? fallback;

/** `typeName` counts only for a value that has not been defined. */
export async function setValue(
  context: Context,
  name: string,
  value: unknown,
  typeName = typeFor(value),
): Promise<void> {
  const [known] = await context.ask('values', [name]);
  const { type, castName } = known?.isDefined ? known : await context.ask('type', typeName);
  await context.query(`SELECT didgets.set_value($1, $2::${castName})`, [name, textOf(value, type)]);
}

export async function defineValue(
  context: Context,
  name: string,
  typeName: string,
  options: ValueOptions,
): Promise<void> {
  const fallback = textOf(options.default, (await context.ask('type', typeName)).type);
  await context.query('SELECT didgets.define_value($1, $2, $3, $4)', [
    name,
    typeName,
    fallback,
    String(options.shared ?? false),
  ]);
}

/** The typed settings of the database, which SQL sees as `didgets.values`. */
export class Values {
  /** @internal */
  constructor(private readonly link: Link) {}

  /** Fixes a value's SQL type and default. */
  define(name: string, type: string, options: ValueOptions = {}): Promise<void> {
    return this.link.perform('write', (context) => defineValue(context, name, type, options));
  }

  /** By name, those that `define` has fixed. */
  async definitions(): Promise<Record<string, ValueDefinition>> {
    const defined = (await this.read()).filter(({ isDefined }) => isDefined);
    return Object.fromEntries(
      defined.map((one) => [one.name, { type: one.typeName, default: one.default, shared: one.shared }]),
    );
  }

  /** What is set, or else the default, or else undefined. */
  async get<Value = unknown>(name: string): Promise<Value | undefined> {
    return (await this.read([name])).map(currentOf).at(0) as Value | undefined;
  }

  /** Whether it is set or has a default. */
  async has(name: string): Promise<boolean> {
    return (await this.get(name)) !== undefined;
  }

  /** Those that are named, or all. */
  async getAll(names?: readonly string[]): Promise<PlainRow> {
    const all = (await this.read(names)).map((one) => [one.name, currentOf(one)] as const);
    return Object.fromEntries(all.filter(([, value]) => value !== undefined));
  }

  /** A value that has not been defined takes the type of what it is set to. */
  set(name: string, value: unknown): Promise<void> {
    const write = this.link.perform('write', (context) => setValue(context, name, value));
    return reportingRejection(this.link, { table: 'didgets.values', id: name, cells: { value } }, write);
  }

  /** All or none. The other values stay as they are. */
  setMany(values: PlainRow): Promise<void> {
    const write = this.link.perform('write', async (context) => {
      for (const [name, value] of Object.entries(values)) await setValue(context, name, value);
    });
    return reportingRejection(this.link, { table: 'didgets.values', cells: values }, write);
  }

  /** Brings back the default. False when the value was not set. */
  delete(name: string): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.delete_value($1)', [name]);
  }

  /** Hears each committed change to one value, or to any. */
  async onChange(listener: (change: ValueChange) => unknown, name?: string): Promise<Stop> {
    const { link } = this;
    return link.untilClosed(
      await link.backend.watch(link.runner, 'values', { name }, (change) => link.tell(() => listener(change))),
    );
  }

  /** Hears when one value, or any, comes or goes. */
  onExistence(listener: (existence: { name: string; exists: boolean }) => unknown, name?: string): Promise<Stop> {
    const hear = (change: ValueChange): unknown => {
      const exists = change.after !== undefined;
      return exists === (change.before !== undefined) ? undefined : listener({ name: change.name, exists });
    };
    return this.onChange(hear, name);
  }

  private read(names?: readonly string[]): Promise<KeyedValue[]> {
    return this.link.perform('read', (context) => context.ask('values', names));
  }
}
