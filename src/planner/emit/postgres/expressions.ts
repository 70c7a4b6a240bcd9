import { collationSql } from '../../../catalog/collations.js';
import { contentsOf } from '../../../catalog/contents.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { baseType } from '../../../types/pg-type.js';
import type {
  AnyValue,
  Case,
  Cast,
  Constructor,
  DomainCheck,
  Expression,
  FieldSelection,
  QuantifiedSubquery,
  Slice,
  Subscript,
  WholeRow,
} from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { operatorSql, writeAggregate, writeCall, writeWindow } from './calls.js';
import { constantSql } from './constants.js';
import { HALF_INDENT } from './layout.js';
import type { Printer } from './printer.js';

const NEGATIONS: Readonly<Record<string, string | undefined>> = {
  '=': '<>',
  '~~': '!~~',
  '~~*': '!~~*',
  '~': '!~',
  '~*': '!~*',
};

export function writeExpression(printer: Printer, node: Expression): void {
  const { out } = printer;
  const enclosed = (open: string, args: readonly Expression[], close = ')'): void => {
    out.write(open);
    printer.expressions(args);
    out.write(close);
  };
  const joined = (args: readonly Expression[], word: string): void =>
    printer.grouped(() => out.list(args, (arg) => printer.operand(arg, node), word));
  if (node.collate !== undefined) return writeCollate(printer, node, node.collate);
  switch (node.kind) {
    case 'constant':
      return out.write(constantSql(printer, node.type, node.value));
    case 'parameter':
      return out.write(`$${node.index + 1}`);
    case 'column':
      return out.write(printer.columnSql(node.slot));
    case 'call':
      return writeCall(printer, node);
    case 'aggregate':
      return writeAggregate(printer, node);
    case 'window':
      return writeWindow(printer, node);
    case 'cast':
    case 'domain':
      return writeCast(printer, node);
    case 'and':
    case 'or':
      return joined(node.args, ` ${node.kind.toUpperCase()} `);
    case 'not':
      if (node.operand.kind === 'anyValue' && hasNegativeForm(node.operand)) {
        return writeAnyValue(printer, node.operand, true);
      }
      return printer.grouped(() => {
        out.write('NOT ');
        printer.operand(node.operand, node);
      });
    case 'is':
      return printer.grouped(() => {
        printer.operand(node.operand, node);
        out.write(` IS ${node.negated ? 'NOT ' : ''}${node.test.toUpperCase()}`);
      });
    case 'distinct':
      return joined(node.args, ' IS DISTINCT FROM ');
    case 'grouping':
    case 'nullif':
    case 'coalesce':
    case 'greatest':
    case 'least':
      return enclosed(`${node.kind.toUpperCase()}(`, node.args);
    case 'case':
      return writeCase(printer, node);
    case 'quantified':
      return printer.grouped(() => {
        printer.operand(node.operand, node);
        out.write(` ${operatorSql(printer, node.operator)} ${node.all ? 'ALL' : 'ANY'} (`);
        printer.operand(node.array, node);
        // A bare subquery here would be read as the rows to compare with.
        if (node.array.kind === 'scalar') out.write(`::${printer.namer.type(node.array.type)}`);
        out.write(')');
      });
    case 'anyValue':
      return writeAnyValue(printer, node, false);
    case 'scalar':
      return writeSubquery(printer, '(', node.query, ')');
    case 'exists':
      return writeSubquery(printer, '(EXISTS (', node.query, '))');
    case 'arrayOf':
      return writeSubquery(printer, 'ARRAY(', node.query, ')');
    case 'quantifiedSubquery':
      return writeQuantifiedSubquery(printer, node);
    case 'array':
      enclosed('ARRAY[', node.args, ']');
      return out.write(node.args.length === 0 ? `::${printer.namer.type(node.type)}` : '');
    case 'row':
      return writeRow(printer, node);
    case 'wholeRow':
      return writeWholeRow(printer, node);
    case 'field':
      return writeField(printer, node);
    case 'subscript':
    case 'slice':
      return writeSubscript(printer, node);
  }
}

function writeCollate(printer: Printer, node: Expression, collation: number): void {
  printer.grouped(() => {
    printer.operand(node.kind === 'cast' ? node.operand : { ...node, collate: undefined }, node);
    printer.out.write(` COLLATE ${collationSql(printer.env, collation, printer.options.qualify)}`);
  });
}

function writeCast(printer: Printer, node: Cast | DomainCheck): void {
  const { out } = printer;
  if (node.type.category === 'P') return printer.expression(node.operand);
  let operand = printer.resolve(node.operand);
  // One written cast may be bound as several steps: to the type, to its modifier, to a domain over it.
  while (operand.kind === 'cast' && operand.type.oid === baseType(node.type).oid && isStepOf(operand, node)) {
    operand = printer.resolve(operand.operand);
  }
  const inner = operand;
  if (inner.kind === 'constant' && inner.type.oid === node.type.oid && inner.type.typmod < 0) {
    out.write(constantSql(printer, inner.type, inner.value, 'never'));
  } else {
    printer.grouped(() => printer.operand(inner, node));
  }
  out.write(`::${printer.namer.type(node.type)}`);
}

function isStepOf(step: Cast, whole: Cast | DomainCheck): boolean {
  return !step.explicit || (whole.explicit && whole.kind === 'domain' && step.type.typmod === whole.type.typmod);
}

function writeCase(printer: Printer, node: Case): void {
  const { out } = printer;
  const compared = node.branches.map(({ condition }) => (condition.kind === 'call' ? condition.args[1] : undefined));
  const simple = node.subject && compared.every((value) => value !== undefined) ? node.subject : undefined;
  if (node.subject) printer.slots.set(node.subject.slot.id, node.subject.value);
  out.line('CASE');
  out.indented(HALF_INDENT, () => {
    if (simple) {
      out.write(' ');
      printer.expression(simple.value);
    }
    node.branches.forEach(({ condition, result }, at) => {
      out.line('WHEN ');
      printer.expression(simple ? compared[at]! : condition);
      out.write(' THEN ');
      printer.expression(result);
    });
    out.line('ELSE ');
    printer.expression(node.otherwise);
  });
  out.line('END');
}

/** Whether an expression's text begins with a line break, as CASE does. */
export function startsOnNewLine(printer: Printer, given: Expression): boolean {
  const node = printer.resolve(given);
  if (node.kind === 'case' || !printer.pretty) return node.kind === 'case';
  if (node.kind === 'call' && node.routine.kind === 'operator') return startsOnNewLine(printer, node.args[0]);
  return (node.kind === 'cast' || node.kind === 'is') && node.operand.kind === 'case';
}

function comparisonsOf({ test }: AnyValue): { operator: string; value: Expression }[] {
  return (test.kind === 'and' || test.kind === 'or' ? test.args : [test]).map((comparison) => {
    if (comparison.kind !== 'call') throw new Error('a 3D comparison holds something other than operators');
    return { operator: comparison.routine.name, value: comparison.args[1] };
  });
}

function hasNegativeForm(node: AnyValue): boolean {
  return node.form !== 'operator' || NEGATIONS[comparisonsOf(node)[0].operator] !== undefined;
}

/** The negative form always has its parentheses, since its parent takes it for a NOT. */
function writeAnyValue(printer: Printer, node: AnyValue, negated: boolean): void {
  const { out } = printer;
  const comparisons = comparisonsOf(node);
  const values = (separator: string): void =>
    out.list(comparisons, ({ value }) => printer.operand(value, node), separator);
  printer.grouped(() => {
    printer.operand(node.array, node);
    const { operator } = comparisons[0];
    if (node.form === 'operator') out.write(` ${negated ? NEGATIONS[operator] : operator} `);
    else out.write(`${negated ? ' NOT' : ''} ${node.form.toUpperCase()} `);
    out.parenthesized(node.form === 'in', () => values(node.form === 'in' ? ', ' : ' AND '));
  });
}

function writeSubquery(printer: Printer, open: string, query: Query, close: string): void {
  printer.out.write(open);
  printer.query(query);
  printer.out.write(close);
}

function writeQuantifiedSubquery(printer: Printer, node: QuantifiedSubquery): void {
  const { out } = printer;
  const name = operatorSql(printer, node.operators[0]);
  out.write('(');
  out.parenthesized(node.operands.length > 1, () =>
    out.list(node.operands, (operand) => printer.operand(operand, node)),
  );
  const test = name === '=' && !node.all ? 'IN' : `${name} ${node.all ? 'ALL' : 'ANY'}`;
  writeSubquery(printer, ` ${test} (`, node.query, '))');
}

/** An item of a select list, of VALUES or of ROW, where a bare `t.*` would be expanded into its columns. */
export function writeListItem(printer: Printer, given: Expression): void {
  const node = printer.resolve(given);
  printer.expression(node);
  if (node.kind === 'wholeRow') printer.out.write(`::${printer.namer.type(node.type)}`);
}

function writeRow(printer: Printer, node: Constructor | WholeRow): void {
  printer.out.write('ROW(');
  printer.out.list(node.args, (arg) => writeListItem(printer, arg));
  printer.out.write(node.type.category === 'P' ? ')' : `)::${printer.namer.type(node.type)}`);
}

function writeWholeRow(printer: Printer, node: WholeRow): void {
  const aliases = new Set(
    node.args.map((arg) => {
      const column = printer.resolve(arg);
      return column.kind === 'column' ? printer.aliasOfSlot.get(column.slot.id) : undefined;
    }),
  );
  const [alias] = aliases;
  if (aliases.size === 1 && alias !== undefined) printer.out.write(`${alias}.*`);
  else writeRow(printer, node);
}

function writeField(printer: Printer, node: FieldSelection): void {
  const operand = printer.resolve(node.operand);
  const { type } = operand;
  const record = type.category === 'C' ? contentsOf(printer.env).typeRecords.get(type.oid) : undefined;
  const current = record && printer.env.catalog.type({ oid: type.oid, typmod: -1 })?.fields;
  const fields = current && current.length === type.fields!.length ? current : type.fields!;
  printer.out.parenthesized(operand.kind !== 'field' && operand.kind !== 'subscript', () =>
    printer.expression(operand),
  );
  printer.out.write(`.${quoteIdentifier(fields[node.index].name)}`);
}

function writeSubscript(printer: Printer, node: Subscript | Slice): void {
  const { out } = printer;
  const operand = printer.resolve(node.operand);
  const bounds = node.kind === 'subscript' ? [node.index] : [node.lower, node.upper];
  out.parenthesized(operand.kind !== 'column' && operand.kind !== 'field', () => printer.expression(operand));
  out.write('[');
  out.list(bounds, (bound) => bound && printer.expression(printer.withoutImplicitCasts(bound)), ':');
  out.write(']');
}
