import type { SettingRow, Settings } from '../../catalog/environment.js';
import type { FormatContext } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import { customSetting, SETTINGS, type SettingDefinition } from './definitions.js';
import { searchPathNames, withUnit } from './values.js';

type Values = ReadonlyMap<string, string>;

/** It is replaced, never changed, so a reference to it is a savepoint. */
export interface SettingValues {
  /** What will stand after a commit. */
  readonly session: Values;
  /** The same with SET LOCAL on top. */
  readonly current: Values;
}

/** What settings ask of their session. */
export interface SettingsOwner {
  isSuperuser(): boolean;
  /** A value that the state of the pod decides. */
  ofServer(key: string): string | undefined;
  /** Throws unless the setting may take this value now. */
  allow(key: string, value: string): void;
}

/** What every statement reads, worked out once for each change. */
export interface Derived {
  readonly format: FormatContext;
  readonly searchPath: readonly string[];
}

const OF_TRANSACTION = new Set(['transaction_isolation', 'transaction_read_only', 'transaction_deferrable']);
const OF_IDENTITY = ['role', 'session_authorization'];

export function requireSetting(name: string): SettingDefinition {
  const definition = SETTINGS.get(name.toLowerCase()) ?? customSetting(name);
  if (definition) return definition;
  throw new PgError('undefined_object', `unrecognized configuration parameter "${name}"`);
}

/** The settings of one session. They follow its transactions. */
export class SessionSettings implements Settings {
  values: SettingValues;
  private atTransactionStart: SettingValues;
  /** What RESET goes back to. */
  private defaults: Values;
  private readonly customNames = new Set<string>();
  private last: (Derived & { readonly of: Values }) | undefined;

  /** `given` are by lower-case name, and are not checked. */
  constructor(
    private readonly owner: SettingsOwner,
    given: Readonly<Record<string, string>>,
  ) {
    this.defaults = new Map(Object.entries(given));
    this.values = this.atTransactionStart = { session: this.defaults, current: this.defaults };
  }

  /** By lower-case name, with a number in its setting's own unit. */
  raw(key: string): string {
    const value = this.values.current.get(key);
    if (value !== undefined || !OF_TRANSACTION.has(key)) return value ?? SETTINGS.get(key)?.initial ?? '';
    return this.atTransactionStart.current.get(`default_${key}`) ?? SETTINGS.get(key)!.initial;
  }

  /** A number that has been set for this session or its role; else 0. */
  changedNumber(key: string): number {
    return Number(this.values.current.get(key) ?? 0);
  }

  get(name: string): string | undefined {
    const key = name.toLowerCase();
    if (key === 'is_superuser') return this.owner.isSuperuser() ? 'on' : 'off';
    const definition = SETTINGS.get(key);
    return definition || this.customNames.has(key)
      ? withUnit(this.owner.ofServer(key) ?? this.raw(key), definition?.unit)
      : undefined;
  }

  set(name: string, value: string | null, local: boolean): void {
    if (requireSetting(name).context === 'superuser' && !this.owner.isSuperuser())
      throw new PgError('insufficient_privilege', `permission denied to set parameter "${name}"`);
    this.assign(name, value, local);
  }

  private assign(name: string, value: string | null, local: boolean): void {
    const key = name.toLowerCase();
    const definition = requireSetting(name);
    if (definition.context === 'internal')
      throw new PgError('cant_change_runtime_param', `parameter "${definition.name}" cannot be changed`);
    const normal = value === null ? this.resetValue(key, definition) : definition.read(value, this.raw(key));
    this.owner.allow(key, normal);
    if (!SETTINGS.has(key)) this.customNames.add(key);
    const changed = (values: Values): Values => {
      const copy = new Map(values).set(key, normal);
      return key === 'session_authorization' ? copy.set('role', 'none') : copy;
    };
    const { session, current } = this.values;
    this.values = { session: local || OF_TRANSACTION.has(key) ? session : changed(session), current: changed(current) };
  }

  /**
   * The settings of ALTER ROLE and ALTER DATABASE. The right to set each was checked when it was saved.
   * One that no longer holds must not lock the role out.
   */
  applySaved(saved: Readonly<Record<string, string>>): void {
    for (const [name, value] of Object.entries(saved)) {
      try {
        this.assign(name, value, false);
      } catch (error) {
        if (!(error instanceof PgError)) throw error;
      }
    }
  }

  resetAll(): void {
    const reset = (values: Values): Values =>
      new Map([
        ...this.defaults,
        ...[...values].filter(([key]) => OF_IDENTITY.includes(key) || OF_TRANSACTION.has(key)),
      ]);
    this.values = { session: reset(this.values.session), current: reset(this.values.current) };
  }

  /** Makes the values of now the ones that RESET goes back to. */
  keepAsDefaults(): void {
    this.endTransaction(true);
    this.defaults = this.values.session;
  }

  endTransaction(committed: boolean): void {
    if (!committed) this.values = this.atTransactionStart;
    const { session, current } = this.values;
    if (session !== current) this.values = { session, current: session };
    this.atTransactionStart = this.values;
  }

  list(): SettingRow[] {
    return [...SETTINGS]
      .filter(([key]) => !OF_IDENTITY.includes(key) && key !== 'is_superuser')
      .sort(([left], [right]) => (left < right ? -1 : 1))
      .map(([key, { name, unit, type, context, description, initial, choices }]) => ({
        name,
        value: this.owner.ofServer(key) ?? this.raw(key),
        unit: unit ?? null,
        type,
        context,
        description,
        defaultValue: this.defaults.get(key) ?? initial,
        choices,
      }));
  }

  private resetValue(key: string, { initial }: SettingDefinition): string {
    return (
      (OF_TRANSACTION.has(key) ? this.atTransactionStart.current.get(`default_${key}`) : this.defaults.get(key)) ??
      initial
    );
  }

  get derived(): Derived {
    if (this.last?.of === this.values.current) return this.last;
    const [dateStyle, dateOrder] = this.raw('datestyle').split(', ');
    const format = {
      timeZone: this.raw('timezone'),
      dateStyle,
      dateOrder,
      intervalStyle: this.raw('intervalstyle'),
      extraFloatDigits: Number(this.raw('extra_float_digits')),
      byteaOutput: this.raw('bytea_output'),
    } as FormatContext;
    this.last = { of: this.values.current, format, searchPath: searchPathNames(this.raw('search_path')) };
    return this.last;
  }
}
