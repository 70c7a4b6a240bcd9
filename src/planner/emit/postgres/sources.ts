import { qualified } from '../../../catalog/object-namer.js';
import { T } from '../../../types/builtin-types.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { FunctionSource, Join, LeafSource, Source, TableSource } from '../../tree/query.js';
import { asWritten, leafSources } from '../../tree/traverse.js';
import { HALF_INDENT } from './layout.js';
import type { Printer } from './printer.js';

const MAX_NAME_BYTES = 63;

/** For a column that a pass has added, and that has no name. */
export const UNNAMED = '?column?';

interface SourceName {
  readonly alias: string;
  readonly columns: readonly string[];
}

export type SourceNames = ReadonlyMap<LeafSource, SourceName>;

/** Takes `wanted`, or else the first free one of `wanted_1`, `wanted_2` and so on. */
export function uniqueName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let count = 1; taken.has(name); count++) {
    const stem = [...wanted];
    while (Buffer.byteLength(`${stem.join('')}_${count}`) > MAX_NAME_BYTES) stem.pop();
    name = `${stem.join('')}_${count}`;
  }
  taken.add(name);
  return name;
}

export function uniqueNames(wanted: readonly string[]): string[] {
  const taken = new Set<string>();
  return wanted.map((name) => uniqueName(name || UNNAMED, taken));
}

/** `(a, b)`, or nothing when the columns have these names already. */
export function columnList(names: readonly string[], natural: readonly Slot[] = []): string {
  return names.every((name, at) => name === natural[at]?.name) ? '' : `(${names.map(quoteIdentifier).join(', ')})`;
}

/** Gives each source of a query an alias that no enclosing query uses, and each of its slots a qualified name. */
export function nameSources(printer: Printer, from: readonly Source[]): SourceNames {
  const taken = new Set(printer.names.aliases);
  const names = new Map<LeafSource, SourceName>();
  for (const source of from.flatMap(leafSources).map(asWritten)) {
    const alias = uniqueName(wantedAlias(printer, source), taken);
    const columns = printer.options.source?.(source)?.columns ?? columnNames(printer, source);
    const prefix = quoteIdentifier(alias);
    source.columns.forEach((slot, at) => {
      printer.slots.set(slot.id, `${prefix}.${quoteIdentifier(columns[at])}`);
      printer.aliasOfSlot.set(slot.id, prefix);
    });
    if (source.kind === 'table') printer.slots.set(source.rowKey.id, `${prefix}.ctid`);
    names.set(source, { alias, columns });
  }
  printer.names = { ...printer.names, aliases: taken };
  return names;
}

function relationOf(source: LeafSource): { readonly id: number; readonly name: string } | undefined {
  if (source.kind === 'system') return { id: source.relation.oid, name: source.relation.name };
  if (source.kind === 'sequence') return source.sequence;
  return 'relation' in source ? source.relation : undefined;
}

/** A relation that was given no alias goes by its current name. */
function wantedAlias(printer: Printer, source: LeafSource): string {
  const relation = relationOf(source);
  const current = relation?.name === source.alias ? printer.namer.relationName(relation.id)?.name : undefined;
  return current ?? (source.alias || 'unnamed');
}

function columnNames(printer: Printer, source: LeafSource): readonly string[] {
  switch (source.kind) {
    case 'table':
    case 'view':
    case 'foreign': {
      const current = printer.env.catalog.relation(source.relation.id)?.columns ?? [];
      const names = new Map(current.map((column) => [column.number, column.name]));
      return source.relation.columns.map((column) => names.get(column.number) ?? column.name);
    }
    case 'system':
      return [...source.relation.columns, ...source.relation.hiddenColumns].map((column) => column.name);
    case 'sequence':
      return ['last_value', 'log_cnt', 'is_called'];
    case 'cte':
      return printer.cteNames.get(source.cte)!.columns;
    default:
      return uniqueNames(source.columns.map((slot) => slot.name));
  }
}

export function writeSource(printer: Printer, given: Source, names: SourceNames): void {
  const source = asWritten(given);
  if (source.kind === 'join') return writeJoin(printer, source, names);
  const { out, options } = printer;
  const { alias, columns } = names.get(source)!;
  const label = ` ${quoteIdentifier(alias)}`;
  const own = options.source?.(source);
  if (own) {
    out.write(`${own.sql()}${label}${own.after ?? ''}`);
  } else if (source.kind === 'subquery' || (source.kind === 'view' && options.expandViews)) {
    out.write(source.kind === 'subquery' && source.lateral ? 'LATERAL (' : '(');
    printer.query(source.query, { namesMatter: true });
    out.write(`)${label}${columnList(columns, source.query.columns)}`);
  } else if (source.kind === 'function') {
    writeFunctions(printer, source);
    out.write(`${label}${columnList(columns)}`);
  } else if (source.kind === 'cte') {
    const { name } = printer.cteNames.get(source.cte)!;
    out.write(`${quoteIdentifier(name)}${name === alias ? '' : label}`);
  } else if (source.kind === 'foreign' && options.foreignSource) {
    out.write(`${options.foreignSource(source)}${label}`);
  } else {
    const relation = relationOf(source);
    const name = relation && printer.namer.relationName(relation.id);
    if (!name) throw new Error(`the source "${alias}" has no name in SQL`);
    if (source.kind === 'table' && source.only) out.write('ONLY ');
    out.write(printer.names.ctes.has(name.name) ? qualified(name) : printer.namer.relation(relation.id)!);
    if (name.name !== alias) out.write(label);
    if (source.kind === 'table') writeSample(printer, source);
  }
}

function writeJoin(printer: Printer, { type, left, right, condition }: Join, names: SourceNames): void {
  const { out } = printer;
  const keyword = type !== 'inner' ? `${type.toUpperCase()} JOIN` : condition ? 'JOIN' : 'CROSS JOIN';
  printer.grouped(() => {
    writeSource(printer, left, names);
    out.clause(` ${keyword} `, HALF_INDENT);
    out.parenthesized(printer.pretty && right.kind === 'join', () => writeSource(printer, right, names));
    if (condition) {
      out.write(' ON ');
      printer.grouped(() => printer.expression(condition));
    } else if (type !== 'inner') out.write(' ON TRUE');
  });
}

function writeSample(printer: Printer, { sample }: TableSource): void {
  if (!sample) return;
  const argument = (keyword: string, value: Expression): void => {
    printer.out.write(` ${keyword} `);
    printer.out.parenthesized(true, () => printer.expression(printer.withoutImplicitCasts(value)));
  };
  argument(`TABLESAMPLE ${sample.method}`, sample.percent);
  if (sample.seed) argument('REPEATABLE', sample.seed);
}

/** The fields of a call that gives records whose shape only the query knows. */
function definitionList(printer: Printer, call: Expression): string {
  if (call.kind !== 'call' || call.routine.returns.oid !== T.record.oid || call.routine.columns) return '';
  const fields = call.type.fields!.map(({ name, type }) => `${quoteIdentifier(name)} ${printer.namer.type(type)}`);
  return ` AS (${fields.join(', ')})`;
}

function writeFunctions(printer: Printer, { calls, ordinality }: FunctionSource): void {
  const { out } = printer;
  const several = calls.length > 1 || definitionList(printer, calls[0]) !== '';
  if (several) out.write('ROWS FROM(');
  out.list(calls, (call) => {
    const callLike =
      call.kind === 'call' ? call.routine.kind !== 'operator' : /coalesce|greatest|least|nullif/.test(call.kind);
    if (!callLike) out.write('CAST(');
    printer.expression(call);
    out.write(callLike ? definitionList(printer, call) : ` AS ${printer.namer.type(call.type)})`);
  });
  if (several) out.write(')');
  if (ordinality) out.write(' WITH ORDINALITY');
}
