/** The detail, as JSON, of the INFO notices that `progress => true` asks for. */
export interface Progress {
  /** `done` comes once for each table, before the commit. */
  readonly phase: 'read' | 'publish' | 'done';
  readonly table: string;
  readonly rows: number;
  readonly estimate?: number;
  /** The table's place among those being pulled, from 1, and their number. */
  readonly position: number;
  readonly of: number;
}
