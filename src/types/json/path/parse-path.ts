import { numericNegate } from '../../numeric/index.js';
import { PgError, unsupported } from '../../pg-error.js';
import { invalidSyntax } from '../../scalars/input-text.js';
import { JsonNumber, jsonNumber } from '../json-value.js';
import { syntaxError, tokenize, type Token } from './path-tokens.js';
import { isPredicate, type Accessor, type JsonPath, type PathNode, type Predicate } from './path-tree.js';

const METHODS = ['type', 'size', 'double', 'ceiling', 'floor', 'abs', 'keyvalue'] as const;
const WORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

export function parseJsonPath(source: string): JsonPath {
  const tokens = tokenize(source);
  if (tokens.length === 0) throw invalidSyntax('jsonpath', source);

  return new PathParser(tokens).path();
}

class PathParser {
  private at = 0;
  private filters = 0;
  private subscripts = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  path(): JsonPath {
    const strict = this.take('strict', 'lax') === 'strict';
    const body = this.disjunction();
    if (this.at < this.tokens.length) throw this.unexpected();
    return { strict, body };
  }

  private disjunction(): PathNode {
    return this.logic('||', () => this.logic('&&', () => this.test()));
  }

  private logic(operator: '&&' | '||', operand: () => PathNode): PathNode {
    let left = operand();
    while (this.take(operator))
      left = { kind: 'logic', operator, left: this.predicate(left), right: this.predicate(operand()) };
    return left;
  }

  private test(): PathNode {
    if (this.take('!')) return { kind: 'not', operand: this.predicate(this.primary()) };
    const left = this.sum();
    const symbol = this.take('==', '!=', '<>', '<', '<=', '>', '>=', 'starts', 'like_regex');
    if (!symbol) return left;
    this.value(left);
    if (symbol === 'like_regex') return this.regex(left);
    if (symbol !== 'starts') {
      return { kind: 'comparison', operator: symbol === '<>' ? '!=' : symbol, left, right: this.value(this.sum()) };
    }
    this.expect('with');
    if (!['string', 'variable'].includes(this.tokens.at(this.at)?.kind ?? '')) throw this.unexpected();
    return { kind: 'comparison', operator: 'starts with', left, right: this.primary() };
  }

  private regex(operand: PathNode): Predicate {
    const pattern = this.next('string');
    const given = this.take('flag') ? this.next('string') : '';
    if (/[^ismxq]/.test(given)) throw new PgError('syntax_error', 'invalid input syntax for type jsonpath');
    if (given.includes('x') && !given.includes('q')) throw unsupported('the XQuery "x" flag');
    return {
      kind: 'regex',
      operand,
      pattern,
      flags: 'ismxq'.replace(/./g, (flag) => (given.includes(flag) ? flag : '')),
    };
  }

  private sum(): PathNode {
    return this.arithmetic(['+', '-'], () => this.arithmetic(['*', '/', '%'], () => this.signed()));
  }

  private arithmetic(symbols: readonly ('+' | '-' | '*' | '/' | '%')[], operand: () => PathNode): PathNode {
    let left = operand();
    for (let operator = this.take(...symbols); operator; operator = this.take(...symbols)) {
      left = { kind: 'arithmetic', operator, left: this.value(left), right: this.value(operand()) };
    }
    return left;
  }

  private signed(): PathNode {
    const operator = this.take('+', '-');
    if (!operator) {
      let operand = this.primary();
      for (let accessor = this.accessor(); accessor; accessor = this.accessor())
        operand = { kind: 'access', operand, accessor };
      return operand;
    }
    const operand = this.value(this.signed());
    if (operand.kind !== 'literal' || !(operand.value instanceof JsonNumber))
      return { kind: 'sign', operator, operand };
    return operator === '+' ? operand : { kind: 'literal', value: new JsonNumber(numericNegate(operand.value.text)) };
  }

  private primary(): PathNode {
    switch (this.take('$', '@', 'last', 'exists', '(')) {
      case '$':
        return { kind: 'root' };
      case '@':
        if (this.filters === 0) throw new PgError('syntax_error', '@ is not allowed in root expressions');
        return { kind: 'current' };
      case 'last':
        if (this.subscripts === 0) throw new PgError('syntax_error', 'LAST is allowed only in array subscripts');
        return { kind: 'last' };
      case 'exists':
        this.expect('(');
        return { kind: 'exists', operand: this.value(this.enclosed()) };
      case '(': {
        const inner = this.enclosed();
        if (!this.take('is')) return inner;
        this.expect('unknown');
        return { kind: 'unknown', operand: this.predicate(inner) };
      }
      case undefined:
        return this.atom();
    }
  }

  private atom(): PathNode {
    const token = this.tokens.at(this.at++);
    if (token?.kind === 'variable') return { kind: 'variable', name: token.text };
    if (token?.kind === 'string') return { kind: 'literal', value: token.text };
    if (token?.kind === 'number')
      return {
        kind: 'literal',
        value: jsonNumber(`${token.text.replace(/^\./, '0.')}${/e/i.test(token.text) ? '' : 'e0'}`),
      };
    const value = token?.kind === 'word' ? WORDS.get(token.text) : undefined;
    if (value === undefined) throw syntaxError(token);
    return { kind: 'literal', value };
  }

  private enclosed(): PathNode {
    const inner = this.disjunction();
    this.expect(')');
    return inner;
  }

  private accessor(): Accessor | undefined {
    const symbol = this.take('.', '[', '?');
    if (symbol !== '?') return symbol && (symbol === '.' ? this.dotted() : this.bracketed());
    this.expect('(');
    this.filters++;
    const test = this.predicate(this.enclosed());
    this.filters--;
    return { kind: 'filter', test };
  }

  private dotted(): Accessor {
    if (this.take('*')) return { kind: 'members' };
    if (this.take('**')) {
      if (!this.take('{')) return { kind: 'descendants', first: 0, last: Infinity };
      const level = (): number => (this.take('last') ? Infinity : Number(this.next('number')));
      const first = level();
      const last = this.take('to') ? level() : first;
      this.expect('}');
      return { kind: 'descendants', first, last };
    }
    if (this.tokens.at(this.at + 1)?.text !== '(') return { kind: 'key', key: this.next('word', 'string') };
    if (this.take('datetime')) throw unsupported('the jsonpath method .datetime()');
    const name = this.expect(...METHODS);
    this.expect('(');
    this.expect(')');
    return { kind: 'method', name };
  }

  private bracketed(): Accessor {
    const ranges = [];
    if (!this.take('*')) {
      this.subscripts++;
      do ranges.push({ from: this.value(this.sum()), to: this.take('to') && this.value(this.sum()) });
      while (this.take(','));
      this.subscripts--;
    }
    this.expect(']');
    return ranges.length > 0 ? { kind: 'subscripts', ranges } : { kind: 'elements' };
  }

  private predicate(node: PathNode): Predicate {
    if (isPredicate(node)) return node;
    throw this.unexpected();
  }

  private value(node: PathNode): PathNode {
    if (isPredicate(node)) throw this.unexpected();
    return node;
  }

  /** Passes over the next token if it is one of these symbols or keywords. */
  private take<Word extends string>(...words: readonly Word[]): Word | undefined {
    const token = this.tokens.at(this.at);
    if (token?.kind !== 'symbol' && token?.kind !== 'word') return undefined;
    const found = words.find((word) => word === token.text.toLowerCase());
    if (found) this.at++;
    return found;
  }

  private expect<Word extends string>(...words: readonly Word[]): Word {
    const found = this.take(...words);
    if (!found) throw this.unexpected();
    return found;
  }

  private next(...kinds: readonly Token['kind'][]): string {
    const token = this.tokens.at(this.at++);
    if (!token || !kinds.includes(token.kind)) throw syntaxError(token);
    return token.text;
  }

  private unexpected(): PgError {
    return syntaxError(this.tokens.at(this.at));
  }
}
