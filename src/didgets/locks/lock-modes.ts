/** Postgres's table lock modes, weakest first, as its parser numbers them from 1. */
export const TABLE_MODES = [
  'AccessShare',
  'RowShare',
  'RowExclusive',
  'ShareUpdateExclusive',
  'Share',
  'ShareRowExclusive',
  'Exclusive',
  'AccessExclusive',
] as const;

export type TableMode = (typeof TABLE_MODES)[number];

/**
 * Where Postgres would go on to lock single rows, we lock all of the table's. Each of these is the table mode that
 * Postgres takes, together with that lock on the rows.
 */
const ROW_MODES = {
  Write: { table: 'RowExclusive', exclusive: true },
  ForUpdate: { table: 'RowShare', exclusive: true },
  ForShare: { table: 'RowShare', exclusive: false },
} as const;

export type LockMode = TableMode | keyof typeof ROW_MODES;

/** A row and a column for each of `TABLE_MODES`. */
const CONFLICTS = ['.......X', '......XX', '....XXXX', '...XXXXX', '..XX.XXX', '..XXXXXX', '.XXXXXXX', 'XXXXXXXX'];

const rowLockOf = (mode: LockMode): (typeof ROW_MODES)[keyof typeof ROW_MODES] | undefined =>
  mode in ROW_MODES ? ROW_MODES[mode as keyof typeof ROW_MODES] : undefined;

const tableModeOf = (mode: LockMode): TableMode => rowLockOf(mode)?.table ?? (mode as TableMode);

function excludes(one: LockMode, other: LockMode): boolean {
  const [row, column] = [one, other].map((mode) => TABLE_MODES.indexOf(tableModeOf(mode)));
  if (CONFLICTS[row][column] === 'X') return true;
  const [first, second] = [rowLockOf(one), rowLockOf(other)];
  return first !== undefined && second !== undefined && (first.exclusive || second.exclusive);
}

const MODES = [...TABLE_MODES, ...Object.keys(ROW_MODES)] as LockMode[];
const EXCLUDED = new Map(MODES.map((one) => [one, new Set(MODES.filter((other) => excludes(one, other)))]));

export function conflicts(one: LockMode, other: LockMode): boolean {
  return EXCLUDED.get(one)!.has(other);
}

/** As `pg_locks` shows it. */
export function modeName(mode: LockMode): string {
  return `${tableModeOf(mode)}Lock`;
}
