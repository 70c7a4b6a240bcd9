import { setTimeout as sleep } from 'node:timers/promises';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { PlainRow } from '../../features/library/plain-values.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { columnsOf, withComputedDefault, type ColumnPlan } from './columns.js';
import { alternatives, resolved, type JsonSchema } from './json-schema.js';
import { jsonSchemaOf, validatorOf, type Validate } from './vendors.js';

type Issue = StandardSchemaV1.Issue;

const stepsOf = ({ path = [] }: Issue): string[] =>
  path.map((step) => String(typeof step === 'object' ? step.key : step));

/** A user's schema, as it applies to the rows of a table: it plans the columns, validates writes and types what is read. */
export class RowSchema {
  private readonly byName: ReadonlyMap<string, ColumnPlan>;
  /** The properties that hold a Date or a bigint somewhere. */
  private readonly revived: ReadonlyMap<string, JsonSchema | boolean>;

  constructor(
    private readonly json: JsonSchema,
    readonly columns: readonly ColumnPlan[] = columnsOf(json),
    private readonly validate?: Validate,
  ) {
    this.byName = new Map(columns.map((column) => [column.name, column]));
    const properties = Object.entries(resolved(json, json).properties!);
    this.revived = new Map(properties.filter(([, property]) => hasMark(property, json, 0)));
  }

  /** A library shows a default that is a function only by its values, so the schema is described twice, a moment apart. */
  static async of(schema: object, toJsonSchema?: (schema: never) => object): Promise<RowSchema> {
    const describe = async (): Promise<JsonSchema> => toJsonSchema?.(schema as never) ?? jsonSchemaOf(schema);
    const json = await describe();
    let columns = columnsOf(json);
    if (columns.some((column) => column.default !== undefined)) {
      await sleep(3);
      const again = columnsOf(await describe());
      columns = columns.map((column, at) =>
        column.default === again[at].default ? column : withComputedDefault(column),
      );
    }
    return new RowSchema(json, columns, await validatorOf(schema, json));
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** A cell that was read, with a Date or a bigint wherever the schema has one. */
  revive(name: string, cell: unknown): unknown {
    const property = this.revived.get(name);
    return property === undefined ? cell : revive(cell, property, this.json);
  }

  reviveRow(row: PlainRow): PlainRow {
    return Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, this.revive(name, cell)]));
  }

  /** A whole row as it is to be stored, with its defaults. */
  async checkRow(table: string, row: PlainRow): Promise<PlainRow> {
    const result = await this.validate?.(this.inputOf(row));
    if (result?.issues) throw refusal(table, result.issues, row);
    return { ...row, ...this.stored(result?.value, row, [...this.byName.keys()]) };
  }

  /** The same for some cells of a row. What is wrong with its other cells, which SQL may have written, is no obstacle. */
  async checkCells(table: string, cells: PlainRow, rest: PlainRow): Promise<PlainRow> {
    const row = { ...rest, ...cells };
    const result = await this.validate?.(this.inputOf(row));
    if (!result?.issues) return { ...cells, ...this.stored(result?.value, cells, Object.keys(cells)) };
    const before = await this.validate!(this.inputOf(rest));
    const wasWrong = new Set(before.issues?.map((issue) => stepsOf(issue).at(0)));
    const isNew = (name: string | undefined): boolean =>
      name === undefined || Object.hasOwn(cells, name) || !wasWrong.has(name);
    const issues = result.issues.filter((issue) => isNew(stepsOf(issue).at(0)));
    if (issues.length > 0) throw refusal(table, issues, row);
    return cells;
  }

  /** The schema knows nothing of other columns, and calls a value that may be left out undefined where SQL has NULL. */
  private inputOf(row: PlainRow): PlainRow {
    const isGiven = ([name, cell]: [string, unknown]): boolean => {
      const column = this.byName.get(name);
      return column !== undefined && cell !== undefined && (cell !== null || column.takesNull || column.notNull);
    };
    return Object.fromEntries(Object.entries(row).filter(isGiven));
  }

  /** The schema's output for these cells, except where a transform has made a value that the column cannot hold. */
  private stored(output: unknown, given: PlainRow, names: readonly string[]): PlainRow {
    const cells = names.flatMap((name) => {
      const [column, cell] = [this.byName.get(name), (output as PlainRow | undefined)?.[name]];
      return column && cell !== undefined && fits(cell, column.type, given[name]) ? [[name, cell] as const] : [];
    });
    return Object.fromEntries(cells);
  }
}

function fits(value: unknown, type: PgType, given: unknown): boolean {
  if (value === null) return true;
  if (type.element) return Array.isArray(value) && value.every((item) => fits(item, type.element!, undefined));
  if (type.kind === 'jsonb') return given === undefined || value?.constructor === given?.constructor;
  if (type.kind === 'bool') return typeof value === 'boolean';
  if (type.category === 'N')
    return (
      typeof value === 'bigint' || (typeof value === 'number' && (type.kind === 'float8' || Number.isInteger(value)))
    );
  return typeof value === 'string' || (type.category === 'D' && value instanceof Date);
}

function refusal(table: string, issues: readonly Issue[], row: PlainRow): PgError {
  const lines = issues.map((issue) => [stepsOf(issue).join('.'), issue.message].filter(Boolean).join(': '));
  const column = stepsOf(issues[0]).at(0);
  const isMissing = column !== undefined && (row[column] ?? null) === null;
  const message = `new row for relation "${table}" violates its schema: ${lines[0]}`;
  const error = new PgError(isMissing ? 'not_null_violation' : 'check_violation', message, {
    table,
    column,
    detail: lines.join('\n'),
  });
  return Object.assign(error, { issues });
}

const DEEPEST = 8;

function hasMark(schema: JsonSchema | boolean, root: JsonSchema, depth: number): boolean {
  const holdsMark = ({ javaScript, items, properties = {} }: JsonSchema): boolean =>
    javaScript !== undefined ||
    [items ?? [], Object.values(properties)].flat().some((inner) => hasMark(inner, root, depth + 1));
  return depth < DEEPEST && alternatives(schema, root).some(holdsMark);
}

/** Where a value may be of several types, it stays as it was read. */
function revive(value: unknown, schema: JsonSchema | boolean, root: JsonSchema): unknown {
  const choices = alternatives(schema, root).filter(({ type }) => type !== 'null');
  if (value === null || value === undefined || choices.length !== 1) return value;
  const [{ javaScript, items, properties }] = choices;
  if (Array.isArray(value))
    return value.map((item: unknown) => revive(item, (items as JsonSchema | undefined) ?? true, root));
  // An index gives one value of a 3D column.
  if (items) return revive(value, items as JsonSchema, root);
  if (javaScript === 'date') return new Date(value as string);
  if (javaScript === 'bigint') return BigInt(value as string);
  if (!properties || typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [name, revive(member, properties[name] ?? true, root)]),
  );
}
