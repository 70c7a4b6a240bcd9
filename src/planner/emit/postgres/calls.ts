import { extensionHome } from '../../../catalog/extension-types.js';
import type { Routine } from '../../../functions/registry/routine.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type {
  AggregateCall,
  Call,
  Expression,
  Frame,
  FrameBound,
  Ordering,
  WindowCall,
} from '../../tree/expression.js';
import { constantSql } from './constants.js';
import { castsByFunction } from './precedence.js';
import type { Printer } from './printer.js';

/** The keyword forms of functions, by name and number of arguments. `$n` is an argument, `#n` its text as a keyword. */
const SQL_FORMS: Readonly<Record<string, string | undefined>> = {
  'extract 2': 'EXTRACT(#0 FROM $1)',
  'timezone 2': '($1 AT TIME ZONE $0)',
  'overlaps 4': '(($0, $1) OVERLAPS ($2, $3))',
  'position 2': 'POSITION(($1) IN ($0))',
  'substring 2': 'SUBSTRING($0 FROM $1)',
  'substring 3': 'SUBSTRING($0 FROM $1 FOR $2)',
  'overlay 3': 'OVERLAY($0 PLACING $1 FROM $2)',
  'overlay 4': 'OVERLAY($0 PLACING $1 FROM $2 FOR $3)',
  'btrim 1': 'TRIM(BOTH FROM $0)',
  'btrim 2': 'TRIM(BOTH $1 FROM $0)',
  'ltrim 1': 'TRIM(LEADING FROM $0)',
  'ltrim 2': 'TRIM(LEADING $1 FROM $0)',
  'rtrim 1': 'TRIM(TRAILING FROM $0)',
  'rtrim 2': 'TRIM(TRAILING $1 FROM $0)',
};

/** Restored under an empty search path, an extension's bare operator would mean another one, or none. */
export function operatorSql({ env, namer }: Printer, { name, extension }: Routine): string {
  const schema =
    extension === undefined ? undefined : env.catalog.get(extensionHome(env, extension)?.schema ?? 0)?.name;
  return schema === undefined || namer.isSchemaVisible(schema) ? name : `OPERATOR(${quoteIdentifier(schema)}.${name})`;
}

export function writeCall(printer: Printer, node: Call): void {
  const { out } = printer;
  const { routine, args, syntax } = node;
  if (routine.kind === 'operator') {
    return printer.grouped(() => {
      if (args.length === 2) printer.operand(args[0], node, true);
      out.write(`${args.length === 2 ? ' ' : ''}${operatorSql(printer, routine)} `);
      printer.operand(args[args.length - 1], node);
    });
  }
  if (routine.name === 'tid_of_row') return printer.expression(args[0]);
  if (routine.name === 'pg_subscript') {
    out.parenthesized(args[0].kind !== 'column', () => printer.expression(args[0]));
    out.write('[');
    out.list(args.slice(1), (subscript) => printer.expression(subscript), '][');
    return out.write(']');
  }
  if (syntax !== undefined && syntax !== 'sql') return out.write(syntax);
  const form = syntax && SQL_FORMS[`${routine.name} ${args.length}`];
  if (form) return writeForm(printer, form, node);
  out.write(`${printer.namer.routine(routine)}(`);
  out.list(args, (arg, at) => {
    if (node.spread && at === args.length - 1) out.write('VARIADIC ');
    printer.expression(arg);
  });
  out.write(')');
}

function writeForm(printer: Printer, form: string, node: Call): void {
  for (const part of form.split(/([$#]\d)/)) {
    const arg = /^[$#]\d$/.test(part) ? node.args[Number(part[1])] : undefined;
    if (!arg) printer.out.write(part);
    else if (part[0] === '#' && arg.kind === 'constant') printer.out.write(fieldKeyword(printer, arg.value, arg));
    else if (node.routine.name === 'timezone') printer.operand(arg, node);
    else printer.expression(arg);
  }
}

function fieldKeyword(printer: Printer, value: unknown, arg: Expression): string {
  const word = String(value);
  const plain = quoteIdentifier(word) === word || /^(year|month|day|hour|minute|second)$/.test(word);
  return plain ? word : constantSql(printer, arg.type, word, 'never');
}

export function writeAggregate(printer: Printer, node: AggregateCall): void {
  const { out } = printer;
  const ordered = node.routine.directArgs !== undefined;
  out.write(`${printer.namer.routine(node.routine)}(${node.distinct ? 'DISTINCT ' : ''}`);
  if (node.args.length === 0 && !ordered) out.write('*');
  printer.expressions(node.args);
  if (node.orderBy.length > 0) {
    out.write(ordered ? ') WITHIN GROUP (ORDER BY ' : ' ORDER BY ');
    writeOrderings(printer, node.orderBy);
  }
  out.write(')');
  writeFilter(printer, node.filter);
}

export function writeWindow(printer: Printer, node: WindowCall): void {
  const { out } = printer;
  out.write(`${printer.namer.routine(node.routine)}(`);
  if (node.args.length === 0 && node.routine.kind === 'aggregate') out.write('*');
  printer.expressions(node.args);
  out.write(')');
  writeFilter(printer, node.filter);
  out.write(' OVER (');
  if (node.partitionBy.length > 0) {
    out.write('PARTITION BY ');
    out.list(node.partitionBy, (key) => writeKey(printer, key));
  }
  if (node.orderBy.length > 0) {
    out.write(node.partitionBy.length > 0 ? ' ORDER BY ' : 'ORDER BY ');
    writeOrderings(printer, node.orderBy);
  }
  if (node.frame) {
    if (node.partitionBy.length + node.orderBy.length > 0) out.write(' ');
    writeFrame(printer, node.frame);
  }
  out.write(')');
}

function writeFilter(printer: Printer, filter: Expression | undefined): void {
  if (!filter) return;
  printer.out.write(' FILTER (WHERE ');
  printer.expression(filter);
  printer.out.write(')');
}

function writeFrame(printer: Printer, { mode, start, end, exclude }: Frame): void {
  const { out } = printer;
  const bound = (edge: FrameBound): void => {
    if ('offset' in edge) {
      if (mode === 'range') printer.expression(edge.offset);
      else writeCount(printer, edge.offset);
      out.write(' ');
    }
    out.write(edge.kind.toUpperCase());
  };
  out.write(`${mode.toUpperCase()} BETWEEN `);
  out.list([start, end], bound, ' AND ');
  if (exclude) out.write(` EXCLUDE ${exclude.toUpperCase()}`);
}

/** A number of rows, which is always made an int8. */
export function writeCount(printer: Printer, count: Expression): void {
  const node = printer.withoutImplicitCasts(count);
  if (node.kind === 'constant' && typeof node.value === 'bigint' && node.value >= 0n)
    printer.out.write(`${node.value}`);
  else printer.expression(node);
}

/** A key of GROUP BY, ORDER BY or the like. A constant has its cast, or it would be taken for a column's position. */
export function writeKey(printer: Printer, key: Expression): void {
  const node = printer.resolve(key);
  if (node.kind === 'constant') return printer.out.write(constantSql(printer, node.type, node.value, 'always'));
  const isFunction = node.kind === 'call' && node.routine.kind !== 'operator';
  const callLike = isFunction || node.kind === 'aggregate' || node.kind === 'window' || castsByFunction(node);
  printer.out.parenthesized(node.kind !== 'column' && (printer.pretty || callLike), () => printer.expression(node));
}

export function directionSql({ descending, nullsFirst }: { descending?: boolean; nullsFirst?: boolean }): string {
  if (descending) return nullsFirst ? ' DESC' : ' DESC NULLS LAST';
  return nullsFirst ? ' NULLS FIRST' : '';
}

export function writeOrderings(printer: Printer, orderings: readonly Ordering[]): void {
  printer.out.list(orderings, (ordering) => {
    writeKey(printer, ordering.expression);
    printer.out.write(directionSql(ordering));
  });
}
