import { esql, joinSql, joinSqlOr, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { moved } from '../../../functions/numeric/operands.js';
import type { Context } from './context.js';

/** The clauses of an engine SELECT, but for its select list. */
export interface Clauses {
  readonly with?: EngineSql;
  readonly from?: EngineSql;
  readonly where?: EngineSql;
  readonly qualify?: EngineSql;
  readonly orderBy?: readonly EngineSql[];
  readonly limit?: EngineSql;
}

/** A query whose reader chooses what to select, so that converting its columns costs no further layer. */
export interface Rows extends Clauses {
  readonly columns: readonly Operand[];
}

export function selectSql(clauses: Clauses, items: readonly EngineSql[]): EngineSql {
  const parts = [
    clauses.with,
    esql`SELECT ${joinSqlOr(items, 'true')}`,
    clauses.from && esql`FROM ${clauses.from}`,
    clauses.where && esql`WHERE ${clauses.where}`,
    clauses.qualify && esql`QUALIFY ${clauses.qualify}`,
    clauses.orderBy?.length && esql`ORDER BY ${joinSql(clauses.orderBy)}`,
    clauses.limit,
  ];
  return joinSql(
    parts.filter((part) => !!part),
    ' ',
  );
}

/** Values that one SELECT works out and names for the next. */
export class Layer {
  readonly items: EngineSql[] = [];
  private below?: Layer;
  private readonly held = new Map<string, EngineSql>();

  constructor(private readonly context: Context) {}

  add(sql: EngineSql): EngineSql {
    const name = this.context.name();
    this.items.push(esql`${sql} AS ${name}`);
    return name;
  }

  column(operand: Operand): Operand {
    return moved(operand, (sql) => this.add(sql), this.context);
  }

  /** Names the value, unless it is a name or a constant already. */
  hold(operand: Operand): Operand {
    if (operand.constant !== undefined || operand.sql.isName) return operand;
    return moved(operand, (sql) => this.addOnce(sql), this.context);
  }

  /** The engine computes two aggregates once only if their arguments have the same name. */
  private addOnce(sql: EngineSql): EngineSql {
    const name = (sql.is('volatile') ? undefined : this.held.get(sql.text)) ?? this.add(sql);
    this.held.set(sql.text, name);
    // A piece of its own, since it may get a formula of its own.
    return esql`${name}`;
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

/** Named values that may read one another. Each goes into the lowest layer that is above all that it reads. */
export class Steps {
  private readonly layers: Layer[] = [];
  private readonly depths = new Map<EngineSql, number>();
  private readonly names = new Map<string, EngineSql>();

  constructor(private readonly context: Context) {}

  hold(sql: EngineSql): EngineSql {
    const known = sql.isName ? sql : this.names.get(sql.text);
    if (known) return known;
    const read = [...sql.usesOf([...this.depths.keys()])].filter(([, { count }]) => count > 0);
    const depth = Math.max(-1, ...read.map(([name]) => this.depths.get(name)!)) + 1;
    const name = (this.layers[depth] ??= new Layer(this.context)).add(sql);
    this.depths.set(name, depth);
    this.names.set(sql.text, name);
    return name;
  }

  over(input: Clauses): Clauses {
    return this.layers.reduce((rows, layer) => layer.over(rows), input);
  }
}

/** Puts `input` in a subquery, so that further clauses apply to its result. */
export function enclose(input: Clauses, items: readonly EngineSql[] = []): Clauses {
  return { from: esql`(${selectSql(input, input.from ? [esql`*`, ...items] : items)})` };
}

/** The query as an item of FROM that has only its own columns. */
export function asTable(context: Context, rows: Rows): { from: EngineSql; columns: Operand[] } {
  const layer = new Layer(context);
  const columns = rows.columns.map((column) => layer.column(column));
  if (columns.length === 0) layer.add(esql`true`);
  return { from: esql`(${selectSql(rows, layer.items)})`, columns };
}
