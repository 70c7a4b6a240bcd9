import type { TableShape } from '../../features/library/table-shape.js';

export interface ColumnDefinition {
  /** As SQL declares it. */
  readonly type: string;
  readonly notNull: boolean;
  /** Both are SQL expressions. */
  readonly default?: string;
  readonly generated?: string;
  readonly identity: boolean;
}

/** A table as the pod has it. */
export interface TableDefinition {
  readonly columns: Readonly<Record<string, ColumnDefinition>>;
  readonly key: readonly string[];
  readonly checks: TableShape['checks'];
  readonly foreignKeys: TableShape['foreignKeys'];
}

export function definitionOf({ columns, key, checks, foreignKeys }: TableShape): TableDefinition {
  const entries = columns.map(({ name, typeName, notNull, default: fallback, generated, identity }) => {
    return [name, { type: typeName, notNull, default: fallback, generated, identity }] as const;
  });
  return { columns: Object.fromEntries(entries), key, checks, foreignKeys };
}
