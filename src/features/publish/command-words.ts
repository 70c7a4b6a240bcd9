import { PgError } from '../../types/pg-error.js';

const WORD = /\s*(?:([0-9A-Fa-f]+\/[0-9A-Fa-f]+)|"((?:[^"]|"")*)"|'((?:[^']|'')*)'|([\p{L}\d_$]+)|(\S))/uy;

interface Word {
  readonly kind: 'position' | 'quoted' | 'string' | 'bare' | 'sign';
  readonly text: string;
}

const syntaxError = (): PgError => new PgError('syntax_error', 'syntax error in replication command');

/** Reads a command of the replication protocol, which has a small grammar of its own. Keywords are in capitals. */
export class CommandWords {
  private readonly words: Word[] = [];

  constructor(command: string) {
    WORD.lastIndex = 0;
    for (let match; (match = WORD.exec(command));) {
      const at = match.findLastIndex((part) => part !== undefined);
      const kind = (['position', 'quoted', 'string', 'bare', 'sign'] as const)[at - 1];
      const quote = kind === 'quoted' ? '"' : "'";
      this.words.push({ kind, text: match[at].replaceAll(quote + quote, quote) });
    }
  }

  /** Takes the next word if it is this keyword or sign. */
  accept(text: string): boolean {
    const next = this.words.at(0);
    const matches = next?.text === text && (next.kind === 'bare' || next.kind === 'sign');
    if (matches) this.words.shift();
    return matches;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw syntaxError();
  }

  name(): string {
    const { kind, text } = this.take('bare', 'quoted');
    return kind === 'bare' ? text.toLowerCase() : text;
  }

  position(): string {
    return this.take('position').text;
  }

  /** `(name 'value', name)`, if that comes next. A name alone stands for true. */
  options(): Map<string, string> {
    const options = new Map<string, string>();
    if (!this.accept('(')) return options;
    do {
      const name = this.name();
      if (options.has(name)) throw new PgError('syntax_error', 'conflicting or redundant options');
      options.set(name, this.words.at(0)?.kind === 'sign' ? 'true' : this.take('string', 'bare', 'quoted').text);
    } while (this.accept(','));
    this.expect(')');
    return options;
  }

  end(): void {
    this.accept(';');
    if (this.words.length > 0) throw syntaxError();
  }

  private take(...kinds: Word['kind'][]): Word {
    const word = this.words.shift();
    if (!word || !kinds.includes(word.kind)) throw syntaxError();
    return word;
  }
}

/** The first word of a text, which tells a command from SQL. */
export const commandName = (text: string): string => /^\s*([A-Z_]+)\b/.exec(text)?.[1] ?? '';
