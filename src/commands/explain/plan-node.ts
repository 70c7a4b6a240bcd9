export type Property = string | number | boolean | readonly string[];

/** A step of a plan, under the names that Postgres's EXPLAIN uses. */
export interface PlanNode {
  readonly type: string;
  /** What the text form shows in place of the type. */
  readonly title?: string;
  /** Only the structured forms have these; the title says the same. */
  readonly identity?: Readonly<Record<string, Property>>;
  readonly details?: Readonly<Record<string, Property | undefined>>;
  readonly children: readonly PlanNode[];
  readonly rows: number;
  readonly width: number;
  /** The rows that it and its children handle, in hundreds. */
  readonly cost: number;
}

export function planNode(type: string, children: readonly PlanNode[], rest: Partial<PlanNode> = {}): PlanNode {
  const rows = Math.max(1, Math.round(rest.rows ?? children.at(0)?.rows ?? 1));
  const handled = children.length > 0 ? children.reduce((sum, child) => sum + child.rows, 0) : rows;
  const cost = children.reduce((sum, child) => sum + child.cost, handled / 100);
  return { type, children, width: children.at(0)?.width ?? 0, cost, ...rest, rows };
}
