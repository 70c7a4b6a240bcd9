/** The detail, as JSON, of the INFO notices that `progress => true` asks for. */
export interface Progress {
  /** Each table ends with one of the last three, before the commit. A dry run's are `planned`. */
  readonly phase: 'read' | 'publish' | 'done' | 'planned' | 'left out';
  /** What is planned, or why it is left out. */
  readonly note?: string;
  readonly table: string;
  readonly rows: number;
  readonly estimate?: number;
  /** The table's place among those being read, from 1, and their number. */
  readonly position: number;
  readonly of: number;
}
