import { type Kernel, type RowKernel } from '../../../engine/kernel.js';
import type { Environment } from '../../../catalog/environment.js';
import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { literal, raiseSql, quoteString } from '../../../engine/literal.js';
import type { ScalarUdfs, Operand } from '../../../engine/operand.js';
import { physicalType } from '../../../engine/physical-type.js';
import { formOfValue, inForm, relabel } from '../../../functions/lowering/numeric-forms.js';
import { givesSameAgain, isRepeatable, readsOtherLevel } from '../../../functions/lowering/sql-facts.js';
import { UdfArguments } from '../../../functions/numeric/evaluate.js';
import { inputsOf, mapInputs, notedFormula, withFormula } from '../../../functions/numeric/formula.js';
import { moved, operandOf } from '../../../functions/numeric/operands.js';
import { memoized } from '../../../functions/registry/memoized.js';
import type { Evaluate } from '../../../functions/registry/routine.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import type { Emitters } from './descend.js';

export interface EmitOptions {
  readonly env: Environment;
  readonly parameters: readonly Value[];
  /** SQL that stands for each parameter, when the statement is emitted once for many values. */
  readonly placeholders?: readonly EngineSql[];
  readonly udfs: ScalarUdfs;
}

interface UdfOptions {
  readonly strict?: boolean;
  readonly volatile?: boolean;
  readonly rare?: boolean;
  readonly kernel?: Kernel | RowKernel;
}

/** What the parts of the emitter share while they turn one statement into SQL. */
export class Context {
  readonly env: Environment;
  /** Expressions that a lower layer has already worked out: aggregates, windows and set-returning calls. */
  readonly computed = new Map<Expression, { operand: Operand; depth: number }>();
  readonly ctes = new Map<number, { name: EngineSql; query: Query; columns: readonly Operand[] }>();
  /** The ids of the slots that anything reads. */
  readonly used = new Set<number>();
  /** The errors of constants that could not be worked out, by the SQL that raises them. */
  readonly failures = new Map<string, PgError>();
  /** How many of the expressions being emitted are evaluated only under some condition. */
  guards = 0;
  /** Set once the statement has read through a security barrier. */
  hasBarrier = false;
  private readonly slots = new Map<number, { operand: Operand; depth: number }>();
  private names = 0;
  private depth = 0;

  constructor(
    readonly emitters: Emitters,
    readonly options: EmitOptions,
  ) {
    this.env = options.env;
  }

  /** No two columns, tables or variables of a statement share a name, so none needs a qualifier. */
  name(): EngineSql {
    return esql`e${++this.names}`;
  }

  bind(slot: Pick<Slot, 'id'>, operand: Operand): void {
    this.slots.set(slot.id, { operand, depth: this.depth });
  }

  isBound(slotId: number): boolean {
    return this.slots.has(slotId);
  }

  read(slot: Slot): Operand {
    const binding = this.slots.get(slot.id);
    if (!binding) throw new Error(`column "${slot.name}" is read outside its scope`);
    return this.seenFromHere(binding);
  }

  remember(expression: Expression, operand: Operand): void {
    this.computed.set(expression, { operand, depth: this.depth });
  }

  recall(expression: Expression): Operand | undefined {
    const binding = this.computed.get(expression);
    return binding && this.seenFromHere(binding);
  }

  /** Emits a subquery. What it binds is forgotten afterwards, since one tree may be emitted twice. */
  nested<Result>(emit: () => Result): Result {
    this.depth++;
    try {
      return emit();
    } finally {
      for (const map of [this.slots, this.computed] as Map<unknown, { depth: number }>[]) {
        for (const [key, { depth }] of map) if (depth === this.depth) map.delete(key);
      }
      this.depth--;
    }
  }

  /** Emits something that, if `conditional`, is evaluated only for some rows. */
  guarded<Result>(conditional: boolean, emit: () => Result): Result {
    this.guards += Number(conditional);
    try {
      return emit();
    } finally {
      this.guards -= Number(conditional);
    }
  }

  /** A numeric with no form of its own gets the smallest that holds it. */
  literal(value: Value, type: PgType): Operand {
    const held = type.kind === 'numeric' && !type.form ? inForm(type, formOfValue(value as string | null)) : type;
    return { sql: literal(value, held), type: held, constant: value };
  }

  /** A value worked out now. Its error is raised only if the query reaches the expression. */
  fold(type: PgType, compute: () => Value): Operand {
    try {
      return this.literal(compute(), type);
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      const failing = this.udf(
        () => {
          throw error;
        },
        [],
        type,
        { volatile: true },
      );
      this.failures.set(failing.sql.text, error);
      return failing;
    }
  }

  /** Calls JavaScript for each row. Constants stay on this side. A `rare` call is one that few rows reach. */
  udf(
    evaluate: Evaluate,
    args: readonly Operand[],
    returns: PgType,
    { strict = true, volatile = false, rare = false, kernel }: UdfOptions = {},
  ): Operand {
    const run = evaluate as (...values: Value[]) => Value;
    if (strict && args.some((arg) => arg.constant === null)) return this.literal(null, returns);
    const inputs = new UdfArguments();
    const readers = args.map((arg) => inputs.readerOf(arg));
    const isDirect = !inputs.hasFormula && inputs.passed.length === args.length;
    const call = (row: Value[]): Value => {
      if (isDirect) return run(...row);
      const values = new Array<Value>(readers.length);
      for (let at = 0; at < readers.length; at++) values[at] = readers[at](row);
      return strict && values.includes(null) ? null : run(...values);
    };
    // The engine may run a function that is not volatile on a column's whole dictionary, hidden values included.
    const traits = {
      strict: strict && !inputs.hasFormula,
      volatile: volatile || this.hasBarrier,
      kernel: inputs.passed.length > 0 ? kernel : undefined,
    };
    const sql = this.options.udfs.call(volatile ? call : memoized(call), inputs.passed, returns, traits);
    if (volatile) return { sql: sql.marked('volatile'), type: returns };
    return { sql: rare ? sql : sql.marked('costly'), type: returns };
  }

  /**
   * Lets `build` repeat its arguments and use them in lambdas. Those for which that would be wrong or slow are
   * evaluated once and handed to it as variables.
   */
  once<Built extends Operand | undefined>(args: readonly Operand[], build: (args: readonly Operand[]) => Built): Built {
    const plain = build(args);
    if (!plain || plain.constant !== undefined) return plain;
    // A numeric may have been read by way of the inputs of its formula.
    const inputs = args.map((arg) => {
      const formula = notedFormula(arg);
      return formula ? inputsOf(formula).filter((sql) => sql !== arg.sql) : [];
    });
    const pieces = [...args.map(({ sql }) => sql), ...inputs.flat()];
    if (pieces.every((sql) => isRepeatable(sql) && !readsOtherLevel(sql))) return plain;
    const uses = plain.sql.usesOf(pieces);
    const usedInputs = inputs.map((all) => all.filter((sql) => uses.get(sql)!.count > 0));
    // A lambda can read no outer column, and no column at all if its list is an outer one.
    const correlated = args.some(({ sql }) => readsOtherLevel(sql));
    const isMisused = (sql: EngineSql, usesOfWhole = 0): boolean => {
      const { count, inLambda } = uses.get(sql)!;
      if (inLambda && (correlated || sql.is('volatile'))) return true;
      return count + usesOfWhole > 1 && !isRepeatable(sql);
    };
    const needsBinding = ({ sql, constant }: Operand, at: number): boolean =>
      constant === undefined &&
      (isMisused(sql) || usedInputs[at].some((input) => isMisused(input, uses.get(sql)!.count)));
    if (!args.some(needsBinding)) return plain;

    const variable = this.name();
    const fields: EngineSql[] = [];
    const bind = (sql: EngineSql): EngineSql => {
      fields.push(esql`f${fields.length}: ${sql}`);
      return esql`struct_extract(${variable}, 'f${fields.length - 1}')`;
    };
    const body = build(
      args.map((arg, at) => {
        if (arg.constant !== undefined) return arg;
        if (usedInputs[at].length === 0) return { sql: bind(arg.sql), type: arg.type };
        return relabel(operandOf(mapInputs(notedFormula(arg)!, bind), this), arg.type);
      }),
    );
    if (!body || readsOtherLevel(body.sql)) return plain;
    const sql = esql`list_transform([{${joinSql(fields)}}], lambda ${variable}: ${body.sql})[1]`;
    const bound = { sql: esql`(${sql})`, type: body.type };
    // A reader of the formula sees to its own repeats.
    const formula = notedFormula(plain);
    const keepsFormula = formula?.kind === 'operation' && !correlated && inputsOf(formula).every(givesSameAgain);
    return (keepsFormula ? withFormula(bound, formula) : bound) as Built;
  }

  private seenFromHere({ operand, depth }: { operand: Operand; depth: number }): Operand {
    if (depth === this.depth || operand.constant !== undefined) return operand;
    return moved(operand, (sql) => sql.marked('correlated'), this);
  }
}

export function typed(sql: EngineSql, type: PgType): EngineSql {
  return esql`CAST(${sql} AS ${physicalType(type)})`;
}

/** Engine SQL that raises an error with a fixed message. */
export function raise(condition: Parameters<typeof raiseSql>[0], message: string): EngineSql {
  return raiseSql(condition, quoteString(message));
}
