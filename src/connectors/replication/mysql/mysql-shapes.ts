/** A row event gives its values by position and says little of their types. The rest is read from the definitions. */
import mysql from 'mysql2';
import type { ReferentialAction } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { quoteName } from '../../mysql/mysql-types.js';
import { digestOf, tableId, type SilentCascade, type TableShape } from '../log-source.js';
import type { SideConnection, TextRow } from '../side-connection.js';

export interface BinlogColumn {
  readonly name: string;
  /** As information_schema spells it. */
  readonly declared: string;
  /** Absent for bytes, and for what is not text. */
  readonly charset?: string;
  /** For JSON: whether the source prints a whole double with `.0`. */
  readonly keepsPoint?: boolean;
}

export interface MysqlShape extends TableShape {
  /** In the order of the log, where hidden columns may follow them. */
  readonly columns: readonly BinlogColumn[];
  /** In a system-versioned table, the place of the column that tells a current row from an old version. */
  readonly rowEnd?: number;
  /** Why its row events cannot be read at all. */
  readonly undecodable?: string;
}

const NAME = '`(?:[^`]|``)+`';
const ACTION = '(CASCADE|SET NULL|SET DEFAULT|NO ACTION|RESTRICT)';
const NAMES = `\\(((?:${NAME}(?:, ?)?)+)\\)`;
const FOREIGN_KEY = new RegExp(
  `^  CONSTRAINT ${NAME} FOREIGN KEY ${NAMES} REFERENCES (?:(${NAME})\\.)?(${NAME}) ${NAMES}` +
    `(?: ON DELETE ${ACTION})?(?: ON UPDATE ${ACTION})?`,
  'gm',
);
const UNIQUE_KEY = new RegExp(
  `^  (?:PRIMARY KEY|UNIQUE KEY ${NAME}) \\(((?:${NAME}(?:\\(\\d+\\))?(?: DESC)?,?)+)\\)`,
  'gm',
);
const LOGGED_ENGINES = /^(InnoDB|MyISAM|Aria|RocksDB|TokuDB)$/i;

const namesIn = (text: string): string[] =>
  [...text.matchAll(new RegExp(NAME, 'g'))].map(([name]) => name.slice(1, -1).replaceAll('``', '`'));

/** The tables and views of these schemas, and of those that their foreign keys cascade from. */
export async function readShapes(side: SideConnection, given: readonly string[]): Promise<Map<string, MysqlShape>> {
  const own = new Map<string, MysqlShape>();
  const schemas = new Set(given);
  for (const schema of schemas) {
    for (const shape of await shapesIn(side, schema)) {
      own.set(tableId(shape), shape);
      for (const { references } of shape.cascades) schemas.add(references.schema);
    }
  }
  return new Map([...own].map(([id, shape]) => [id, withAncestors(shape, own)]));
}

/** A table's rows also depend on the events of the tables that cascade into it. */
function withAncestors(shape: MysqlShape, all: ReadonlyMap<string, MysqlShape>): MysqlShape {
  const ids = new Set([tableId(shape)]);
  for (const id of ids) for (const { references } of all.get(id)?.cascades ?? []) ids.add(tableId(references));
  const lineage = [...ids].map((id) => all.get(id));
  const isHidden = lineage.some((table) => !table || table.undecodable);
  const unfollowable =
    shape.unfollowable ?? (isHidden ? 'has a foreign key that cascades from an unreadable table' : undefined);
  return { ...shape, unfollowable, digest: digestOf(lineage.map((table) => table?.digest)) };
}

async function shapesIn(side: SideConnection, schema: string): Promise<MysqlShape[]> {
  const where = `WHERE table_schema = ${mysql.escape(schema)}`;
  const tables = await side.ask(`
    SELECT table_name, table_type, t.engine, e.transactions FROM information_schema.tables t
    LEFT JOIN information_schema.engines e ON e.engine = t.engine ${where} AND table_type <> 'SEQUENCE'`);
  const columns = await side.ask(`
    SELECT table_name, column_name, column_type, character_set_name, is_nullable, generation_expression
    FROM information_schema.columns ${where} ORDER BY ordinal_position`);
  const byTable = new Map<string | null, TextRow[]>();
  for (const [table, ...column] of columns) if (!byTable.get(table)?.push(column)) byTable.set(table, [column]);
  const hasJson = columns.some(([, , declared]) => declared === 'json');
  const keepsPoint = hasJson && (await side.ask(`SELECT JSON_EXTRACT('1.0', '$')`))[0][0] === '1.0';
  const shapes: MysqlShape[] = [];
  for (const table of tables) {
    const definition = table[1]!.includes('VIEW') ? '' : await showTable(side, schema, table[0]!);
    const rows = byTable.get(table[0]);
    if (rows && definition !== undefined) shapes.push(shapeOf(schema, table, rows, definition, keepsPoint));
  }
  return shapes;
}

/** Unlike information_schema, this shows the actions of foreign keys to a user who may only read. */
async function showTable(side: SideConnection, schema: string, name: string): Promise<string | undefined> {
  try {
    return (await side.ask(`SHOW CREATE TABLE ${quoteName(schema)}.${quoteName(name)}`))[0][1]!;
  } catch (error) {
    if (error instanceof PgError && error.code.startsWith('42')) return undefined;
    throw error;
  }
}

function shapeOf(
  schema: string,
  table: TextRow,
  rows: readonly TextRow[],
  definition: string,
  keepsPoint: boolean,
): MysqlShape {
  const [name, type, engine, transactions] = table.map((cell) => cell ?? '');
  const columns = rows.map(([column, declared, charset]) => ({
    name: column!,
    declared: declared!,
    keepsPoint,
    charset: charset === null || charset === 'binary' ? undefined : charset,
  }));
  const declaredEnd = rows.findIndex((row) => row[4] === 'ROW END');
  const rowEnd = type !== 'SYSTEM VERSIONED' ? undefined : declaredEnd < 0 ? columns.length + 1 : declaredEnd;
  const filled = new Set(rows.flatMap(([column, , , nullable]) => (nullable === 'NO' ? column! : [])));
  const keys = [...definition.matchAll(UNIQUE_KEY)].map(([, parts]) => namesIn(parts));
  const key = keys.find((parts) => parts.every((part) => filled.has(part))) ?? [];
  const references = [...definition.matchAll(FOREIGN_KEY)].map((match) => foreignKey(schema, match));
  const cascades = references.filter(({ onUpdate, onDelete }) => [onUpdate, onDelete].some(takesAction));
  const undecodable = whyUndecodable(columns, rowEnd);
  const unfollowable = whyNot(type, engine, key) ?? undecodable;
  const digest = digestOf([type, engine, rows, keys, references]);
  return {
    schema,
    name,
    digest,
    key,
    unfollowable,
    undecodable,
    cascades,
    columns,
    rowEnd,
    unversioned: transactions === 'NO',
    isComputed: !/^(InnoDB|MyISAM|Aria|RocksDB|TokuDB|MEMORY|CSV|ARCHIVE)$/i.test(engine),
  };
}

export function takesAction(action: ReferentialAction): boolean {
  return action === 'cascade' || action === 'set null';
}

function foreignKey(
  own: string,
  [, columns, schema, table, referenced, onDelete, onUpdate]: readonly (string | undefined)[],
): SilentCascade {
  const action = (words = 'restrict'): ReferentialAction => words.toLowerCase() as ReferentialAction;
  return {
    columns: namesIn(columns!),
    references: { schema: schema ? namesIn(schema)[0] : own, name: namesIn(table!)[0], columns: namesIn(referenced!) },
    onUpdate: action(onUpdate),
    onDelete: action(onDelete),
  };
}

function whyNot(type: string, engine: string, key: readonly string[]): string | undefined {
  if (type.includes('VIEW')) return 'is a view';
  if (!LOGGED_ENGINES.test(engine))
    return `is in the ${engine} engine, whose rows can change without a word in the log`;
  return key.length === 0 ? 'has no primary key' : undefined;
}

function whyUndecodable(columns: readonly BinlogColumn[], rowEnd: number | undefined): string | undefined {
  if (rowEnd !== undefined && columns[rowEnd]?.declared.startsWith('bigint')) return 'is versioned by transaction';
  for (const { name, declared, charset } of columns) {
    // information_schema prints a character beyond U+FFFF as a question mark.
    const hasLostLabel = /^(enum|set)\(.*\?/s.test(declared) && /^utf(8mb4|16|32)/.test(charset ?? '');
    if (hasLostLabel) return `has labels in column "${name}" that the source cannot list exactly`;
    if (/^(?!enum|set).*(COMPRESSED|\(\d\) \/\* mariadb-5\.3)/.test(declared))
      return `stores column "${name}" in a form that is not read from the log`;
  }
  return undefined;
}
