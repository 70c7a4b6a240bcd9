import type { Expression } from '../../tree/expression.js';

const ARITHMETIC: Readonly<Record<string, number | undefined>> = { '+': 1, '-': 1, '*': 2, '/': 2, '%': 2 };

function isOperator(node: Expression): boolean {
  return node.kind === 'call' && node.routine.kind === 'operator';
}

function strength(node: Expression): number | undefined {
  return node.kind === 'call' && node.args.length === 2 ? ARITHMETIC[node.routine.name] : undefined;
}

function isLogical(node: Expression): boolean {
  return node.kind === 'and' || node.kind === 'or' || node.kind === 'not';
}

/** Whether Postgres does this cast by a function, rather than through text or by relabelling the value. */
export function castsByFunction(node: Expression): boolean {
  if (node.kind !== 'cast' || node.type.kind === 'array') return false;
  const [from, to] = [node.operand.type, node.type];
  if (to.typmod >= 0) return true;
  if (from.category !== 'S' && to.category !== 'S') return true;
  return [from.kind, to.kind].includes('name') || ['bpchar', 'bool', 'char', 'inet'].includes(from.kind);
}

/** Whether pretty text needs no parentheses round `node`, which is the first or a later operand of `parent`. */
export function standsAlone(node: Expression, parent: Expression, first: boolean): boolean {
  if (node.collate !== undefined) return false;
  switch (node.kind) {
    case 'cast':
    case 'domain':
      return castsByFunction(node) || standsAlone(node.operand, node, true);
    case 'call': {
      if (!isOperator(node)) return true;
      if (!isOperator(parent)) return isLogical(parent);
      const [own, outer] = [strength(node), strength(parent)];
      return own !== undefined && outer !== undefined && (own > outer || (own === outer && first));
    }
    case 'is':
    case 'distinct':
    case 'anyValue':
    case 'scalar':
    case 'exists':
    case 'arrayOf':
    case 'quantifiedSubquery':
      return isLogical(parent);
    case 'and':
    case 'not':
      return parent.kind === 'and' || parent.kind === 'or';
    case 'or':
      return parent.kind === 'or';
    case 'quantified':
      return false;
    default:
      return true;
  }
}
