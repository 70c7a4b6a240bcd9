/**
 * Many clients write their values into the text, so statements that differ only in a key come one after another.
 * Where an integer constant means just what an int4 parameter would, they can all share one tree and its binding.
 */

import type { Node } from '@pgsql/types';
import { nodeAs, nodesAs } from './syntax.js';

/** A whole number that is sure to fit an int4, and is not a part of a name or of another number. */
const INTEGER = /(?<![\w.$])\d{1,9}(?![\w.$])/g;

/** The text with a zero for each digit of such numbers. Positions in it are those of the text. */
export function withZeroedIntegers(text: string): string {
  return text.replace(INTEGER, (digits) => '0'.repeat(digits.length));
}

interface Integer {
  readonly start: number;
  readonly digits: string;
  /** Set for one that has become a parameter. The grammar takes a minus sign into the constant. */
  sign?: 1 | -1;
}

/** One statement's tree, for any text of the same shape. */
export class IntegerTemplate {
  readonly node: Node;
  private readonly integers: Integer[];
  /** In the order of the parameters. */
  private readonly replaced: Integer[] = [];

  /** `text` is ASCII, so that the tree's byte offsets are positions in it, and it has no parameters of its own. */
  constructor(
    node: Node,
    private readonly text: string,
  ) {
    this.integers = [...text.matchAll(INTEGER)].map(({ 0: digits, index }) => ({ start: index, digits }));
    this.node = this.statement(node);
  }

  /** Undefined when the text differs in a number that is no parameter, as one in a string or after ORDER BY. */
  parametersOf(text: string): number[] | undefined {
    const fits = this.integers.every(({ start, digits, sign }) => sign ?? text.startsWith(digits, start));
    if (!fits) return undefined;
    return this.replaced.map(({ start, digits, sign }) => sign! * Number(text.substr(start, digits.length)) || 0);
  }

  private statement(node: Node): Node {
    if ('SelectStmt' in node) return { SelectStmt: this.filtered(node.SelectStmt) };
    if ('DeleteStmt' in node) return { DeleteStmt: this.filtered(node.DeleteStmt) };
    if ('UpdateStmt' in node) {
      const targetList = nodesAs(node.UpdateStmt.targetList, 'ResTarget').map((target) => ({
        ResTarget: { ...target, val: this.expression(target.val!) },
      }));
      return { UpdateStmt: { ...this.filtered(node.UpdateStmt), targetList } };
    }
    const insert = nodeAs(node, 'InsertStmt');
    const values = nodeAs(insert?.selectStmt, 'SelectStmt');
    if (!insert || values?.valuesLists?.length !== 1) return node;
    const items = nodeAs(values.valuesLists[0], 'List')!.items!.map((item) => this.expression(item));
    return { InsertStmt: { ...insert, selectStmt: { SelectStmt: { ...values, valuesLists: [{ List: { items } }] } } } };
  }

  private filtered<Statement extends { whereClause?: Node }>(statement: Statement): Statement {
    return statement.whereClause ? { ...statement, whereClause: this.expression(statement.whereClause) } : statement;
  }

  /** Looks only through operators, AND, OR and NOT. */
  private expression(node: Node): Node {
    if ('BoolExpr' in node) {
      return { BoolExpr: { ...node.BoolExpr, args: node.BoolExpr.args!.map((arg) => this.expression(arg)) } };
    }
    if ('A_Expr' in node && node.A_Expr.kind === 'AEXPR_OP') {
      const { lexpr, rexpr } = node.A_Expr;
      return { A_Expr: { ...node.A_Expr, lexpr: lexpr && this.expression(lexpr), rexpr: this.expression(rexpr!) } };
    }
    if (!('A_Const' in node) || !node.A_Const.ival) return node;
    const location = node.A_Const.location!;
    const sign = this.text[location] === '-' ? -1 : 1;
    const integer = this.integers.find(({ start }) => start === (sign < 0 ? location + 1 : location));
    if (!integer) return node;
    integer.sign = sign;
    return { ParamRef: { number: this.replaced.push(integer), location } };
  }
}
