import type { Operand } from '../../../engine/operand.js';
import type { Context } from './context.js';
import { isName } from './marks.js';
import { varyingScale, withDisplayScale } from '../../../functions/lowering/numeric-forms.js';

/** The clauses of an engine SELECT, but for its select list. */
export interface Clauses {
  readonly with?: string;
  readonly from?: string;
  readonly where?: string;
  readonly qualify?: string;
  readonly orderBy?: readonly string[];
  readonly limit?: string;
}

/** A query whose reader chooses what to select, so that converting its columns costs no further layer. */
export interface Rows extends Clauses {
  readonly columns: readonly Operand[];
}

export function selectSql(clauses: Clauses, items: readonly string[]): string {
  return [
    clauses.with,
    `SELECT ${items.join(', ') || 'true'}`,
    clauses.from && `FROM ${clauses.from}`,
    clauses.where && `WHERE ${clauses.where}`,
    clauses.qualify && `QUALIFY ${clauses.qualify}`,
    clauses.orderBy?.length && `ORDER BY ${clauses.orderBy.join(', ')}`,
    clauses.limit,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Values that one SELECT works out and names for the next. */
export class Layer {
  readonly items: string[] = [];
  private below?: Layer;

  constructor(private readonly context: Context) {}

  add(sql: string): string {
    const name = this.context.name();
    this.items.push(`${sql} AS ${name}`);
    return name;
  }

  column(operand: Operand): Operand {
    const scale = varyingScale(operand);
    return withDisplayScale({ sql: this.add(operand.sql), type: operand.type }, scale && this.add(scale));
  }

  /** Names the value, unless it is a name or a constant already. */
  hold(operand: Operand): Operand {
    return operand.constant !== undefined || isName(operand.sql) ? operand : this.column(operand);
  }

  /** A layer whose columns this one's may read. */
  get earlier(): Layer {
    return (this.below ??= new Layer(this.context));
  }

  /** The rows of `input` with this layer's columns added. */
  over(input: Clauses): Clauses {
    const rows = this.below?.over(input) ?? input;
    return this.items.length === 0 ? rows : enclose(rows, this.items);
  }
}

/** Puts `input` in a subquery, so that further clauses apply to its result. */
export function enclose(input: Clauses, items: readonly string[] = []): Clauses {
  return { from: `(${selectSql(input, input.from ? ['*', ...items] : items)})` };
}

/** The query as an item of FROM that has only its own columns. */
export function asTable(context: Context, rows: Rows): { from: string; columns: Operand[] } {
  const layer = new Layer(context);
  const columns = rows.columns.map((column) => layer.column(column));
  if (columns.length === 0) layer.add('true');
  return { from: `(${selectSql(rows, layer.items)})`, columns };
}
