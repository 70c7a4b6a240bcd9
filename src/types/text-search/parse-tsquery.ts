/** Reads a tsquery, in its own syntax or that of a web search, and closes the gaps that stop words leave. */
import { checkInterrupt } from '../interrupts.js';
import { stackDepthExceeded } from '../limits.js';
import { PgError } from '../pg-error.js';
import { LexemeScanner, MAX_LEXEME_BYTES, SPACES, WEIGHT_LETTERS } from './lexemes.js';
import { MAX_DISTANCE, PRIORITY, type Connective, type QueryNode, type Term, type Tsquery } from './tsquery.js';

/** A query, or what is left of it without its stop words, and the positions that those took up on each side. */
export interface Spaced {
  readonly query: Tsquery;
  readonly before: number;
  readonly after: number;
}

/** Gives the query that a written term stands for. */
export type Expand = (term: Term) => Spaced;

type Operator = Pick<Connective<never>, 'kind' | 'distance'>;

export const STOP_WORD: Spaced = { query: undefined, before: 0, after: 0 };
export const AND: Operator = { kind: 'and', distance: 0 };
export const FOLLOWED_BY: Operator = { kind: 'phrase', distance: 1 };
const OR: Operator = { kind: 'or', distance: 0 };

/** Keeps everything that walks a query inside the JavaScript stack. */
const MAX_DEPTH = 3000;
const depths = new WeakMap<QueryNode, number>();

const PLAIN = /[^\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000:\\!&|()<]*/y;
const WEB_WORD = /[^][^\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000:"!&|()<]*/y;
const WEB_IGNORED = /[\t-\r \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000!&|()<]*/y;
const WEB_OR = /or(?=[^-_\p{Alphabetic}\p{Nd}]\s*\S)/iuy;

export const spaced = (query: Tsquery): Spaced => ({ query, before: 0, after: 0 });

function above(node: QueryNode, ...operands: QueryNode[]): QueryNode {
  const depth = 1 + Math.max(...operands.map((operand) => depths.get(operand) ?? 0));
  if (depth > MAX_DEPTH) throw stackDepthExceeded();
  depths.set(node, depth);
  return node;
}

export function negated(operand: Spaced): Spaced {
  return { ...operand, query: operand.query && above({ kind: 'not', operand: operand.query }, operand.query) };
}

export function connected({ kind, distance }: Operator, left: Spaced, right: Spaced): Spaced {
  checkInterrupt(20);
  const gap = left.after + distance + right.before;
  if (left.query && right.query) {
    const node = { kind, left: left.query, right: right.query, distance: kind === 'phrase' ? gap : 0 };
    const query = above(node, left.query, right.query);
    return kind === 'phrase' ? { query, before: left.before, after: right.after } : spaced(query);
  }
  if (kind !== 'phrase') {
    if (left.query || right.query) return left.query ? left : right;
    return left.before === right.before ? left : STOP_WORD;
  }
  if (left.query) return { ...left, after: gap };
  return right.query ? { ...right, before: gap } : { query: undefined, before: gap, after: gap };
}

export function checkDistance(distance: number): number {
  if (distance >= 0 && distance <= MAX_DISTANCE) return distance;
  const message = `distance in phrase operator must be an integer value between zero and ${MAX_DISTANCE} inclusive`;
  throw new PgError('invalid_parameter_value', message);
}

abstract class QueryParser {
  protected readonly scanner: LexemeScanner;
  private pending: Operator | undefined;

  constructor(
    text: string,
    protected readonly expand: Expand,
  ) {
    this.scanner = new LexemeScanner(text, 'tsquery');
  }

  protected abstract operand(): Spaced;
  /** Undefined at the end of the query or of a parenthesis. */
  protected abstract operator(): Operator | undefined;

  /** Operands joined by the operators that bind more tightly than `priority`. */
  protected expression(priority = 0): Spaced {
    let left = this.operand();
    this.pending = this.operator();
    for (let next = this.pending; next && PRIORITY[next.kind] > priority; next = this.pending) {
      left = connected(next, left, this.expression(PRIORITY[next.kind]));
    }
    return left;
  }
}

class StandardParser extends QueryParser {
  private nesting = 0;

  parse(): Tsquery {
    const { scanner } = this;
    scanner.take(SPACES);
    if (scanner.isAtEnd) return undefined;
    const { query } = this.expression();
    if (!scanner.isAtEnd) throw scanner.error();
    return query;
  }

  protected operand(): Spaced {
    const { scanner } = this;
    scanner.take(SPACES);
    if (scanner.isAtEnd) throw scanner.error('no operand in tsquery');
    if (scanner.skip('!')) return negated(this.nested(() => this.operand()));
    if (scanner.skip('(')) {
      const inner = this.nested(() => this.expression());
      if (!scanner.skip(')')) throw scanner.error();
      return inner;
    }
    if (scanner.take(/[&|)<:]/y)) throw scanner.error();
    const lexeme = scanner.lexeme(PLAIN);
    const modifiers = scanner.take(/:[a-dA-D*]*/y).toUpperCase();
    let weights = 0;
    for (let weight = 0; weight < 4; weight++) if (modifiers.includes(WEIGHT_LETTERS[weight])) weights |= 1 << weight;
    return this.expand({ kind: 'term', lexeme, weights, isPrefix: modifiers.includes('*') });
  }

  protected operator(): Operator | undefined {
    const { scanner } = this;
    scanner.take(SPACES);
    if (scanner.skip('&')) return AND;
    if (scanner.skip('|')) return OR;
    const distance = scanner.take(/<(?:-|\d+)>(?!$)/y).slice(1, -1);
    if (!distance) return undefined;
    return distance === '-' ? FOLLOWED_BY : { kind: 'phrase', distance: checkDistance(Number(distance)) };
  }

  private nested(read: () => Spaced): Spaced {
    if (++this.nesting > MAX_DEPTH / 4) throw stackDepthExceeded();
    const inner = read();
    this.nesting--;
    return inner;
  }
}

/** Words, quoted phrases, `or` and `-`. No text is a syntax error. */
class WebParser extends QueryParser {
  parse(): Tsquery {
    return this.expression().query;
  }

  protected operand(): Spaced {
    const { scanner } = this;
    let negations = 0;
    for (scanner.take(WEB_IGNORED); scanner.skip('-'); scanner.take(WEB_IGNORED)) negations++;
    const lexeme = scanner.take(/"[^"]*"?/y).replaceAll('"', ' ') || scanner.take(WEB_WORD);
    let operand = this.expand({ kind: 'term', lexeme, weights: 0, isPrefix: false });
    while (negations-- > 0) operand = negated(operand);
    return operand;
  }

  protected operator(): Operator | undefined {
    this.scanner.take(WEB_IGNORED);
    if (this.scanner.isAtEnd) return undefined;
    return this.scanner.take(WEB_OR) ? OR : AND;
  }
}

export function parseTsquery(text: string, expand?: Expand): Tsquery {
  const asWritten: Expand = (term) => {
    if (Buffer.byteLength(term.lexeme) <= MAX_LEXEME_BYTES) return spaced(term);
    throw new PgError('program_limit_exceeded', `word is too long in tsquery: "${text}"`);
  };
  return new StandardParser(text, expand ?? asWritten).parse();
}

export function parseWebSearch(text: string, expand: Expand): Tsquery {
  return new WebParser(text, expand).parse();
}
