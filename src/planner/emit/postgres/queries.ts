import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { Cte, Grouping, Query, Select, SetOperation, Target } from '../../tree/query.js';
import { directionSql, writeCount, writeKey } from './calls.js';
import { writeListItem } from './expressions.js';
import { startsOnNewLine } from './expressions.js';
import { HALF_INDENT, INDENT } from './layout.js';
import type { Printer } from './printer.js';
import { columnList, nameSources, uniqueName, uniqueNames, UNNAMED, writeSource, type SourceNames } from './sources.js';

/** What the reader of a query needs of its columns' names. */
export interface Output {
  readonly names?: readonly string[];
  readonly namesMatter?: boolean;
}

export function writeQuery(printer: Printer, query: Query, output: Output): void {
  const { out } = printer;
  nameCtes(printer, query.ctes);
  const sources = nameSources(printer, query.kind === 'select' ? query.from : []);
  writeCtes(printer, query.ctes);
  if (query.kind === 'setOperation') {
    writeSetOperation(printer, query, output);
    return writeEnding(printer, query);
  }
  out.indented(INDENT, () => {
    if (query.kind === 'select') writeSelect(printer, query, sources, output);
    else {
      out.write(' VALUES ');
      out.list(query.rows, (row) =>
        out.parenthesized(true, () => out.list(row, (cell) => writeListItem(printer, cell), ',')),
      );
    }
    writeEnding(printer, query);
  });
}

function nameCtes(printer: Printer, ctes: readonly Cte[]): void {
  const taken = new Set(printer.names.ctes);
  for (const cte of ctes) {
    printer.cteNames.set(cte.id, { name: uniqueName(cte.name, taken), columns: uniqueNames(cte.columnNames) });
  }
  printer.names = { ...printer.names, ctes: taken };
}

function writeCtes(printer: Printer, ctes: readonly Cte[]): void {
  if (ctes.length === 0) return;
  const { out } = printer;
  out.write(ctes.some((cte) => cte.recursive) ? ' WITH RECURSIVE ' : ' WITH ');
  out.indented(INDENT, () =>
    out.list(ctes, (cte) => {
      const { name, columns } = printer.cteNames.get(cte.id)!;
      const materialized = cte.materialized === undefined ? '' : `${cte.materialized ? '' : 'NOT '}MATERIALIZED `;
      out.write(`${quoteIdentifier(name)}${columnList(columns, cte.query.columns)} AS ${materialized}(`);
      out.line('');
      printer.query(cte.query, { namesMatter: true });
      out.line(')');
    }),
  );
  out.line('');
}

function writeSelect(printer: Printer, query: Select, sources: SourceNames, output: Output): void {
  const { out } = printer;
  const clause = (keyword: string, padding: number, condition: Expression | undefined): void => {
    if (!condition) return;
    out.clause(keyword, padding);
    printer.expression(condition);
  };
  for (const key of query.grouping?.keys ?? []) {
    if (key.expression.kind !== 'column' || key.expression.slot.id !== key.slot.id) {
      printer.slots.set(key.slot.id, key.expression);
    }
  }
  out.write(query.distinct ? ' SELECT DISTINCT' : ' SELECT');
  if (typeof query.distinct === 'object') {
    out.write(' ON (');
    out.list(query.distinct, (slot) => writeSortKey(printer, query, slot));
    out.write(')');
  }
  query.targets.slice(0, query.columns.length).forEach((target, at) => {
    out.write(at === 0 ? ' ' : ', ');
    if (at > 0 && !startsOnNewLine(printer, target.expression)) out.clause('', HALF_INDENT);
    writeTarget(
      printer,
      target,
      output.names?.[at] ?? (query.columns[at].name || UNNAMED),
      output.namesMatter ?? false,
    );
  });
  query.from.forEach((source, at) => {
    if (at > 0) out.write(',');
    out.clause(at === 0 ? ' FROM ' : '', at === 0 ? 2 : HALF_INDENT);
    writeSource(printer, source, sources);
  });
  clause(' WHERE ', 1, query.where);
  if (query.grouping) writeGrouping(printer, query.grouping);
  clause(' HAVING ', 0, query.having);
}

function writeTarget(printer: Printer, target: Target, name: string, namesMatter: boolean): void {
  const node = printer.resolve(target.expression);
  const label = quoteIdentifier(name);
  writeListItem(printer, node);
  const named =
    node.kind === 'column'
      ? printer.columnSql(node.slot) === `${printer.aliasOfSlot.get(node.slot.id)}.${label}`
      : !namesMatter && name === UNNAMED;
  if (!named) printer.out.write(` AS ${label}`);
}

function writeGrouping(printer: Printer, { keys, sets }: Grouping): void {
  const { out } = printer;
  const written = keys.filter((key) => !key.implied);
  if (written.length === 0 && !sets) return;
  const writeKeys = (list: readonly Target[]): void => out.list(list, (key) => writeKey(printer, key.expression));
  const keysAt = (set: readonly number[]): Target[] => set.map((at) => keys[at]).filter((key) => !key.implied);
  out.clause(' GROUP BY ', 1);
  if (!sets) return writeKeys(written);
  const isRollup =
    sets.length > 1 &&
    sets.length === sets[0].length + 1 &&
    sets.every((set, at) => set.join() === sets[0].slice(0, sets[0].length - at).join());
  out.write(isRollup ? 'ROLLUP(' : 'GROUPING SETS (');
  if (isRollup) writeKeys(keysAt(sets[0]));
  else out.list(sets, (set) => out.parenthesized(true, () => writeKeys(keysAt(set))));
  out.write(')');
}

function hasOwnClauses(query: Query): boolean {
  return query.ctes.length > 0 || query.orderBy.length > 0 || query.limit !== undefined || query.offset !== undefined;
}

function writeSetOperation(printer: Printer, query: SetOperation, output: Output): void {
  const { out } = printer;
  const { left, right } = query;
  const side = (arm: Query, namesMatter: boolean | undefined): void =>
    out.parenthesized(hasOwnClauses(arm), () => printer.query(arm, { names: output.names, namesMatter }));
  const nested = (arm: Query, namesMatter: boolean | undefined): void => {
    out.write('(');
    out.indented(INDENT, () => {
      out.line('');
      side(arm, namesMatter);
    });
    out.line(')');
  };
  const chained = left.kind === 'setOperation' && left.operation === query.operation && left.all === query.all;
  if (left.kind === 'setOperation' && !chained && !hasOwnClauses(left)) {
    nested(left, output.namesMatter);
    out.write(' ');
  } else {
    side(left, output.namesMatter);
    out.line('');
  }
  out.write(`${query.operation.toUpperCase()} ${query.all ? 'ALL ' : ''}`);
  if (right.kind === 'setOperation' && !hasOwnClauses(right)) return nested(right, false);
  out.line('');
  side(right, false);
}

function writeSortKey(printer: Printer, query: Query, slot: Slot): void {
  const target = query.kind === 'select' ? query.targets.find((item) => item.slot.id === slot.id) : undefined;
  if (target) writeKey(printer, target.expression);
  else printer.out.write(`${query.columns.findIndex((column) => column.id === slot.id) + 1}`);
}

function writeEnding(printer: Printer, query: Query): void {
  const { out } = printer;
  if (query.orderBy.length > 0) out.clause(' ORDER BY ', 1);
  out.list(query.orderBy, (key) => {
    writeSortKey(printer, query, key.slot);
    out.write(directionSql(key));
  });
  const { offset, limit, withTies } = query;
  if (offset) {
    out.clause(' OFFSET ', 0);
    writeCount(printer, offset);
  }
  if (!limit) return;
  out.clause(withTies ? ' FETCH FIRST ' : ' LIMIT ', 0);
  if (!withTies && limit.kind === 'constant' && limit.value === null) return out.write('ALL');
  out.parenthesized(withTies === true, () => writeCount(printer, limit));
  if (withTies) out.write(' ROWS WITH TIES');
}
