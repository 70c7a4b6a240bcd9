import { freeName } from '../../../types/local-names.js';
import type { Relation } from '../../../didgets/catalog.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { NewColumn } from '../../../commands/ddl/tables/create-relation.js';
import type { StatementContext } from '../../../executor/statement.js';
import { qualified, relationSql } from '../../../commands/foreign/own-sql.js';
import { readOverStages } from '../refresh/over-stages.js';
import type { CopiedColumn, CopiedTable } from './copy.js';
import { isSameTable } from './plan.js';

export interface ViewedTable extends CopiedTable {
  readonly view: Relation;
}

/** The query that fills a copy, and what each of its outputs adds to a name and a type. */
export interface CopyQuery {
  readonly sql: string;
  readonly columns: readonly Pick<NewColumn, 'notNull' | 'comment'>[];
}

export function childrenOf<Table extends CopiedTable>(parent: Table, all: readonly Table[]): Table[] {
  return all.filter(({ foldedBy }) => foldedBy && isSameTable(foldedBy.references, parent.source));
}

function columnsNamed({ columns }: CopiedTable, names: readonly string[]): CopiedColumn[] {
  return names.map((name) => columns.find(({ source }) => source.name === name)!);
}

/** The parent's columns, then an array for each column of each child. The arrays of one child line up by position. */
export function copyQuery(parent: ViewedTable, children: readonly ViewedTable[]): CopyQuery {
  const names = parent.columns.map(({ name }) => name);
  const targets = names.map((name) => qualified('t', name));
  const columns = parent.columns.map(({ notNull, source }) => ({ notNull, comment: source.comment }));
  const joins = children.map((child, index) => {
    const alias = `folded${index + 1}`;
    const key = columnsNamed(child, child.foldedBy!.columns).map(({ name }) => quoteIdentifier(name));
    const { values, order } = foldedColumns(child);
    const arrays = values.map((column, at) => {
      const wanted = values.length > 1 ? `${stem(parent, child)}_${column.name}` : stem(parent, child);
      names.push(freeName(wanted, (name) => names.includes(name)));
      targets.push(`coalesce(${alias}.v${at}, '{}') AS ${quoteIdentifier(names.at(-1)!)}`);
      columns.push({ notNull: false, comment: column.source.comment ?? child.source.comment });
      return `array_agg(c.${quoteIdentifier(column.name)} ORDER BY ${order.join(', ')}) AS v${at}`;
    });
    const keys = key.map((name, at) => `c.${name} AS k${at}`);
    const on = columnsNamed(parent, child.foldedBy!.references.columns).map(
      ({ name }, at) => `${alias}.k${at} = ${qualified('t', name)}`,
    );
    const grouped = `SELECT ${[...keys, ...arrays].join(', ')} FROM ${relationSql(child.view)} AS c GROUP BY ${key.map((name) => `c.${name}`).join(', ')}`;
    return ` LEFT JOIN (${grouped}) AS ${alias} ON ${on.join(' AND ')}`;
  });
  return { sql: `SELECT ${targets.join(', ')} FROM ${relationSql(parent.view)} AS t${joins.join('')}`, columns };
}

/** An integer key that only numbers the child's rows gives their order, and no array of its own. */
function foldedColumns(child: CopiedTable): { values: CopiedColumn[]; order: string[] } {
  const others = child.columns.filter(({ source }) => !child.foldedBy!.columns.includes(source.name));
  const primary = columnsNamed(child, child.source.keys.find((key) => key.primary)?.columns ?? []);
  const isSerial = primary.length === 1 && others.length > 1 && primary[0].source.type.category === 'N';
  const order = (primary.length > 0 ? primary : others).map(
    ({ name, source }) => `c.${quoteIdentifier(name)}${source.type.kind === 'json' ? '::text' : ''}`,
  );
  return { values: isSerial ? others.filter((column) => column !== primary[0]) : others, order };
}

/** `phones` for customer_phones under customers. */
function stem(parent: CopiedTable, { name }: CopiedTable): string {
  const spellings = [
    parent.name,
    parent.name.replace(/s$/, ''),
    parent.name.replace(/es$/, ''),
    parent.name.replace(/ies$/, 'y'),
  ];
  const prefix = spellings.find((spelling) => name.startsWith(`${spelling}_`) && name.length > spelling.length + 1);
  return prefix === undefined ? name : name.slice(prefix.length + 1);
}

/** Tells what of a child has no place in its parent. */
export async function reportFolding(parent: CopiedTable, child: CopiedTable, context: StatementContext): Promise<void> {
  const { columns: own, references } = child.foldedBy!;
  const position = (table: CopiedTable, name: string): number =>
    table.columns.findIndex(({ source }) => source.name === name) + 1;
  const on = own.map(
    (name, at) => `child.c${position(child, name)} = parent.c${position(parent, references.columns[at])}`,
  );
  const [[orphans]] = await readOverStages(
    (from) =>
      `SELECT count(*) FROM ${from(child.rows, 'child')} WHERE NOT EXISTS (SELECT FROM ${from(parent.rows, 'parent')} WHERE ${on.join(' AND ')})`,
    context,
  );
  const { values } = foldedColumns(child);
  const dropped = child.columns.find((column) => !values.includes(column) && !own.includes(column.source.name));
  const except = dropped ? `, in the order of its column "${dropped.name}", which is not kept` : '';
  context.env.notice({ severity: 'NOTICE', message: `"${child.name}" is folded into "${parent.name}"${except}` });
  if (Number(orphans) === 0) return;
  context.env.notice({
    severity: 'WARNING',
    message: `rows of "${child.name}" that belong to no row of "${parent.name}" are left out: ${Number(orphans)}`,
  });
}
