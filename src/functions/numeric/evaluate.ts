import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { numericOfFloat, numericRound } from '../../types/numeric/index.js';
import type { Value } from '../../types/value.js';
import { isLeaf, notedFormula, type Formula } from './formula.js';

/** Formulas in JavaScript. One call for each row works out a whole formula, and the function that is applied to it. */

type Reader<Result = Value> = (row: readonly Value[]) => Result;

/** The arguments of a scalar UDF: what the engine passes for them, and how each is got from that. */
export class UdfArguments {
  readonly passed: Operand[] = [];
  /** Whether some argument is worked out here, and so may be NULL when what is passed is not, or the reverse. */
  hasFormula = false;

  readerOf(operand: Operand): Reader {
    const formula = notedFormula(operand);
    if (!formula || isLeaf(formula)) return this.pass(operand);
    this.hasFormula = true;
    return this.evaluatorOf(formula);
  }

  evaluatorOf(formula: Formula): Reader<string | null> {
    if (formula.kind === 'operation' || formula.kind === 'coalesce') {
      const args = formula.args.map((arg) => this.evaluatorOf(arg));
      return formula.kind === 'coalesce' ? firstPresent(args) : applied(formula.evaluate, args);
    }
    const value = this.pass(formula.value);
    const displayScale = formula.kind === 'fixed' && formula.displayScale;
    const scale = displayScale && this.pass({ sql: displayScale, type: T.int4 });
    return (row) => {
      const held = value(row) as string | number | bigint | null;
      if (held === null) return null;
      if (formula.kind === 'float') return numericOfFloat(held as number);
      return scale ? numericRound(String(held), scale(row) as number) : String(held);
    };
  }

  private pass(operand: Operand): Reader {
    const { constant } = operand;
    if (constant !== undefined) return () => constant;
    const at = this.passed.push(operand) - 1;
    return (row) => row[at];
  }
}

function firstPresent(args: readonly Reader<string | null>[]): Reader<string | null> {
  return (row) => args.reduce<string | null>((found, arg) => found ?? arg(row), null);
}

function applied(
  evaluate: (...args: string[]) => string,
  [first, second]: readonly (Reader<string | null> | undefined)[],
): Reader<string | null> {
  return (row) => {
    const left = first!(row);
    if (!second) return left === null ? null : evaluate(left);
    const right = second(row);
    return left === null || right === null ? null : evaluate(left, right);
  };
}
