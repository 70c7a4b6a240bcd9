import { ByteWriter } from '../byte-writer.js';
import { legacyCrc } from '../legacy-crc.js';
import { quoteLexeme } from './lexemes.js';

export interface Term {
  readonly kind: 'term';
  readonly lexeme: string;
  /** A bit for each weight that it accepts, with D's the lowest. 0 accepts all. */
  readonly weights: number;
  readonly isPrefix: boolean;
}

export interface Connective<Node> {
  readonly kind: 'and' | 'or' | 'phrase';
  readonly left: Node;
  readonly right: Node;
  /** For a phrase: how many positions `right` comes after `left`. Otherwise 0. */
  readonly distance: number;
}

export type QueryNode = Term | { readonly kind: 'not'; readonly operand: QueryNode } | Connective<QueryNode>;

/** The empty query matches nothing. */
export type Tsquery = QueryNode | undefined;

export const PRIORITY = { or: 1, and: 2, phrase: 3, not: 4 };
/** As the binary form and the order have them. */
export const OPERATOR_CODES = { not: 1, and: 2, or: 3, phrase: 4 };
export const MAX_DISTANCE = 16384;

export function printTsquery(query: Tsquery): string {
  return query ? print(query, 0) : '';
}

/** An operator that binds less tightly than `least` gets parentheses. */
function print(node: QueryNode, least: number): string {
  if (node.kind === 'term') {
    const weights = ['A', 'B', 'C', 'D'].filter((_, at) => node.weights & (8 >> at));
    const modifiers = (node.isPrefix ? '*' : '') + weights.join('');
    return quoteLexeme(node.lexeme) + (modifiers && `:${modifiers}`);
  }
  const priority = PRIORITY[node.kind];
  if (node.kind === 'not') return `!${print(node.operand, priority)}`;
  const symbol = { and: '&', or: '|', phrase: node.distance === 1 ? '<->' : `<${node.distance}>` }[node.kind];
  const text = `${print(node.left, priority)} ${symbol} ${print(node.right, priority + Number(node.kind === 'phrase'))}`;
  return priority < least ? `( ${text} )` : text;
}

/** In Postgres's order: an operator, its right operand, then its left. */
export function nodesOf(query: Tsquery): QueryNode[] {
  const nodes: QueryNode[] = [];
  const pending = query ? [query] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    if (node.kind === 'not') pending.push(node.operand);
    else if (node.kind !== 'term') pending.push(node.left, node.right);
  }
  return nodes;
}

export function termsOf(query: Tsquery): Term[] {
  return nodesOf(query).filter((node) => node.kind === 'term');
}

/** Bytes that sort as Postgres sorts the query. Weights and prefixes take no part, so `a` equals `a:*`. */
export function querySortKey(query: Tsquery): Uint8Array {
  const key = new ByteWriter();
  const nodes = nodesOf(query);
  key.int32(nodes.length);
  key.int32(termsOf(query).reduce((bytes, { lexeme }) => bytes + Buffer.byteLength(lexeme) + 1, 0));
  const pending: (QueryNode | number)[] = query ? [query] : [];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'number') key.int16(MAX_DISTANCE - next);
    else if (next.kind === 'term') {
      key.byte(OPERATOR_CODES.phrase);
      key.int32(legacyCrc(next.lexeme) ^ 0x7fffffff);
      key.text(`${next.lexeme}\0`);
    } else {
      key.byte(OPERATOR_CODES.phrase - OPERATOR_CODES[next.kind]);
      if (next.kind === 'not') pending.push(next.operand);
      else pending.push(next.distance, next.left, next.right);
    }
  }
  return key.take();
}
