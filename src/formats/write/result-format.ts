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

/** The columns' names, numbered where they repeat: a reader keeps only one of two with the same name. */
export function distinctNames(columns: readonly PrintedColumn[], key = (name: string): string => name): string[] {
  const given = new Set(columns.map(({ name }) => key(name)));
  const taken = new Set<string>();
  return columns.map(({ name }) => {
    let free = name;
    for (let number = 2; taken.has(key(free)) || (free !== name && given.has(key(free))); number++) {
      free = `${name}_${number}`;
    }
    taken.add(key(free));
    return free;
  });
}

export const EXPORT_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'xlsx'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
