/** The options of a foreign table that the source applies for itself, in its own dialect and collations. */

import type { Options } from '../didgets/records.js';
import { connectorFlag } from './connector-flag.js';
import type { SourceColumn, SourceConnection, SourceTable, SourceTarget } from './connector.js';

const LONGEST_LABEL = 63;

/** The target as a FROM item, with only the rows that pass `row_filter`, and its keys spelt as `match_keys` asks. */
export async function shapedRelation(
  connection: SourceConnection,
  target: SourceTarget,
  columns: readonly SourceColumn[],
  options: Options,
): Promise<string> {
  const relation = connection.relationSql(target);
  if ('query' in target) return relation;
  const [table] = connectorFlag(options, 'match_keys') ? await connection.listTables(target.schema, target.name) : [];
  const spellings = table ? await parentSpellings(connection, table, 't', []) : new Map<string, string>();
  if (spellings.size === 0 && options.row_filter === undefined) return relation;
  const items = columns.map(
    ({ name }) => `${spellings.get(name) ?? `t.${connection.quoteName(name)}`} AS ${connection.quoteName(name)}`,
  );
  const where = options.row_filter === undefined ? '' : ` WHERE (${options.row_filter}\n)`;
  return `(SELECT ${items.join(', ')} FROM ${relation} AS t${where})`;
}

/** With the option `enums`, each MySQL enum whose labels Postgres allows is an enum named after its table and column. */
export function withMysqlEnums(
  columns: readonly SourceColumn[],
  target: SourceTarget,
  options: Options,
): readonly SourceColumn[] {
  if ('query' in target || !connectorFlag(options, 'enums')) return columns;
  return columns.map((column) => {
    const { labels, name } = column;
    const fits =
      labels?.every((label) => Buffer.byteLength(label) <= LONGEST_LABEL) && new Set(labels).size === labels.length;
    return fits
      ? { ...column, enum: { schema: target.schema, name: `${target.name}_${name}`, labels: labels! } }
      : column;
  });
}

/** Whether the source may take two spellings of the column for one value. */
export function hasSpellings({ type, declared, enum: labelled, substitute }: SourceColumn): boolean {
  return declared === 'citext' || (type.category === 'S' && !labelled && !substitute);
}

/** For each text column of a foreign key, SQL for the parent's spelling of its value. A parent may have its own parent. */
async function parentSpellings(
  connection: SourceConnection,
  table: SourceTable,
  alias: string,
  visited: readonly SourceTable[],
): Promise<Map<string, string>> {
  const quote = (name: string): string => connection.quoteName(name);
  const spellings = new Map<string, string>();
  for (const { columns, references } of table.foreignKeys) {
    const texts = table.columns.filter((column) => columns.includes(column.name) && hasSpellings(column));
    const [parent] = texts.length > 0 ? await connection.listTables(references.schema, references.name) : [];
    if (!parent || parent.unreadable) continue;
    const path = [...visited, table];
    const inner = `parent${path.length}`;
    const isCycle = path.some(({ schema, name }) => schema === parent.schema && name === parent.name);
    const inherited = isCycle ? undefined : await parentSpellings(connection, parent, inner, path);
    const match = columns.map((name, at) => `${inner}.${quote(references.columns[at])} = ${alias}.${quote(name)}`);
    for (const { name } of texts) {
      const theirs = references.columns[columns.indexOf(name)];
      const value = inherited?.get(theirs) ?? `${inner}.${quote(theirs)}`;
      const lookUp = `SELECT ${value} FROM ${connection.relationSql(parent)} AS ${inner} WHERE ${match.join(' AND ')} LIMIT 1`;
      spellings.set(name, `COALESCE((${lookUp}), ${alias}.${quote(name)})`);
    }
  }
  return spellings;
}
