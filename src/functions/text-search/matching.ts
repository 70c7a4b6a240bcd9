/** Whether a document satisfies a tsquery. */
import { checkInterrupt } from '../../types/interrupts.js';
import { compareBytes } from '../../types/json/json-value.js';
import type { QueryNode, Term } from '../../types/text-search/tsquery.js';
import type { Entry, Occurrence, Tsvector } from '../../types/text-search/tsvector.js';

/** Where a term occurs. `unplaced` when it does occur but the document has no positions for it. */
export type Locate = (term: Term) => readonly number[] | 'unplaced';

/** Where the matches of a part of a phrase end. If `negated`, it matches everywhere but there. */
interface Places {
  readonly ends: readonly number[];
  readonly negated: boolean;
  /** From a match's first position to its last. */
  readonly width: number;
}

const NOWHERE: Places = { ends: [], negated: false, width: 0 };
const isNowhere = (places: Places | undefined): boolean => !!places && places.ends.length === 0 && !places.negated;

export function satisfies(node: QueryNode, locate: Locate): boolean {
  checkInterrupt(10);
  switch (node.kind) {
    case 'term':
      return locate(node).length > 0;
    case 'not':
      return !satisfies(node.operand, locate);
    case 'and':
      return satisfies(node.left, locate) && satisfies(node.right, locate);
    case 'or':
      return satisfies(node.left, locate) || satisfies(node.right, locate);
    case 'phrase':
      return !isNowhere(placesOf(node, locate) ?? NOWHERE);
  }
}

/** Undefined when the answer would need positions that the document lacks. */
function placesOf(node: QueryNode, locate: Locate): Places | undefined {
  if (node.kind === 'term') {
    const ends = locate(node);
    return ends === 'unplaced' ? undefined : { ends, negated: false, width: 0 };
  }
  if (node.kind === 'not') {
    const inner = placesOf(node.operand, locate);
    return inner && { ...inner, negated: !inner.negated };
  }
  const sides = [placesOf(node.left, locate), placesOf(node.right, locate)];
  const isEither = node.kind === 'or';
  if (isEither ? sides.every(isNowhere) : sides.some(isNowhere)) return NOWHERE;
  const [left, right] = sides.map((side) => (isNowhere(side) ? NOWHERE : side));
  if (!left || !right) return undefined;

  const isPhrase = node.kind === 'phrase';
  const width = isPhrase ? left.width + node.distance + right.width : Math.max(left.width, right.width);
  const leftEnds = new Set(left.ends.map((end) => end + width - left.width));
  const rightEnds = new Set(right.ends.map((end) => end + (isPhrase ? 0 : width - right.width)));
  const combine = (a: boolean, b: boolean): boolean => (isEither ? a || b : a && b);
  const negated = combine(left.negated, right.negated);
  const isListed = (end: number): boolean =>
    combine(leftEnds.has(end) !== left.negated, rightEnds.has(end) !== right.negated) !== negated;
  checkInterrupt(20 * (1 + leftEnds.size + rightEnds.size));
  return { ends: [...new Set([...leftEnds, ...rightEnds])].filter(isListed), negated, width };
}

export function matchesLexeme({ lexeme, isPrefix }: Term, candidate: string): boolean {
  return isPrefix ? candidate.startsWith(lexeme) : candidate === lexeme;
}

export function acceptsWeight({ weights }: Term, { weight }: Occurrence): boolean {
  return weights === 0 || (weights & (1 << weight)) !== 0;
}

/** The entries whose lexemes a term matches. */
export function entriesFor(vector: Tsvector, term: Term): Entry[] {
  let [first, past] = [0, vector.length];
  while (first < past) {
    const middle = (first + past) >> 1;
    if (compareBytes(vector[middle].lexeme, term.lexeme) < 0) first = middle + 1;
    else past = middle;
  }
  while (past < vector.length && matchesLexeme(term, vector[past].lexeme)) past++;
  checkInterrupt(past - first);
  return vector.slice(first, past);
}

export function vectorSatisfies(vector: Tsvector, query: QueryNode): boolean {
  return satisfies(query, (term) => {
    const entries = entriesFor(vector, term);
    if (entries.some(({ occurrences }) => occurrences.length === 0)) return 'unplaced';
    const accepted = entries.flatMap(({ occurrences }) => occurrences.filter((each) => acceptsWeight(term, each)));
    return accepted.map(({ position }) => position);
  });
}
