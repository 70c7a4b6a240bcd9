export interface PrintedColumn {
  readonly name: string;
  readonly dataTypeID: number;
}

export type TextRow = readonly (string | null)[];

/** Turns one result into text. Each call gives what is ready to be written. */
export interface ResultPrinter {
  row(values: TextRow): string;
  end(): string;
}

export interface ResultFormat {
  start(columns: readonly PrintedColumn[]): ResultPrinter;
  /** What to print for a statement that gives no rows. */
  command?(tag: string): string;
}
