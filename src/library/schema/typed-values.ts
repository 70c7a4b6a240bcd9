import type { ValueChange } from '../../features/library/changes.js';
import { textOf, type PlainRow } from '../../features/library/plain-values.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import { reportingRejection } from '../tables/listeners.js';
import type { Stop } from '../tables/table-types.js';
import { defineValue, setValue, Values } from '../tables/values.js';
import type { RowSchema } from './row-schema.js';

/** A value that has no default may be missing. */
type Read<Input, Output> = {
  [Name in keyof Input & string]:
    Exclude<Input[Name], undefined | null> | (Defaulted<Input, Output, Name> extends true ? never : undefined);
};

type Defaulted<Input, Output, Name extends keyof Input> = undefined extends Input[Name]
  ? Name extends keyof Output
    ? undefined extends Output[Name]
      ? false
      : true
    : false
  : false;

/** The keyed values that a schema describes. Writes through it are validated by that schema. */
export class TypedValues<Input, Output = Input> {
  private readonly values: Values;

  private constructor(
    private readonly link: Link,
    private readonly schema: RowSchema,
  ) {
    this.values = new Values(link);
  }

  /** @internal A default that is a function gives a value its first setting. */
  static async define<Input, Output>(link: Link, schema: RowSchema): Promise<TypedValues<Input, Output>> {
    await link.perform('write', async (context) => {
      for (const { name, type, defaultValue, hasComputedDefault } of schema.columns) {
        const [known] = await context.ask('values', [name]);
        const fallback = hasComputedDefault ? undefined : defaultValue;
        const isSame =
          known?.isDefined && known.type.oid === type.oid && textOf(known.default, type) === textOf(fallback, type);
        if (!isSame) await defineValue(context, name, type.displayName, { default: fallback, shared: known?.shared });
        if (hasComputedDefault && known?.value === undefined) await setValue(context, name, defaultValue);
      }
    });
    return new TypedValues(link, schema);
  }

  async get<Name extends keyof Input & string>(name: Name): Promise<Read<Input, Output>[Name]> {
    return this.schema.revive(name, await this.values.get(this.known(name))) as Read<Input, Output>[Name];
  }

  async getAll(): Promise<Read<Input, Output>> {
    return this.schema.reviveRow(await this.values.getAll(this.schema.columns.map(({ name }) => name))) as Read<
      Input,
      Output
    >;
  }

  has(name: keyof Input & string): Promise<boolean> {
    return this.values.has(name);
  }

  set<Name extends keyof Input & string>(name: Name, value: Exclude<Input[Name], undefined>): Promise<void> {
    return this.setMany({ [name]: value } as Partial<Input>);
  }

  async setMany(values: Partial<Input>): Promise<void> {
    const cells = values as PlainRow;
    const checked = async (): Promise<PlainRow> => {
      for (const name of Object.keys(cells)) this.known(name);
      return this.schema.checkCells('didgets.values', cells, (await this.getAll()) as PlainRow);
    };
    await this.values.setMany(await reportingRejection(this.link, { table: 'didgets.values', cells }, checked()));
  }

  delete(name: keyof Input & string): Promise<boolean> {
    return this.values.delete(name);
  }

  onChange<Name extends keyof Input & string>(
    listener: (change: ValueChange<Read<Input, Output>[Name]>) => unknown,
    name?: Name,
  ): Promise<Stop> {
    const hear = (change: ValueChange): unknown => {
      if (!this.schema.has(change.name)) return undefined;
      const [before, after] = [change.before, change.after].map(
        (value) => this.schema.revive(change.name, value) as never,
      );
      return listener({ name: change.name, before, after });
    };
    return this.values.onChange(hear, name);
  }

  private known(name: string): string {
    if (this.schema.has(name)) return name;
    throw new PgError('undefined_object', `the schema has no value "${name}"`);
  }
}
