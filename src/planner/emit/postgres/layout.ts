export const INDENT = 8;
export const HALF_INDENT = 4;
const INDENT_LIMIT = 40;

/** SQL text with the line breaks and margins of Postgres's own definitions. */
export class Layout {
  margin = 0;
  private readonly parts: string[] = [];

  get text(): string {
    return this.parts.join('');
  }

  write(text: string): void {
    if (text !== '') this.parts.push(text);
  }

  /** Starts a line `offset` columns from the margin. */
  line(text: string, offset = 0): void {
    while (this.parts.at(-1)?.endsWith(' ')) this.write(this.parts.pop()!.replace(/ +$/, ''));
    const margin = Math.max(this.margin + Math.min(offset, 0), 0);
    const folded = margin < INDENT_LIMIT ? margin : Math.floor((margin - INDENT_LIMIT) / HALF_INDENT) % INDENT_LIMIT;
    this.write(`\n${' '.repeat(folded + Math.max(offset, 0))}${text}`);
  }

  /** Starts a clause of the query whose body is at the margin. */
  clause(text: string, padding: number): void {
    this.indented(-INDENT, () => this.line(text, padding));
  }

  indented(by: number, print: () => void): void {
    this.margin += by;
    print();
    this.margin -= by;
  }

  list<Item>(items: readonly Item[], print: (item: Item, at: number) => void, separator = ', '): void {
    items.forEach((item, at) => {
      if (at > 0) this.write(separator);
      print(item, at);
    });
  }

  parenthesized(needed: boolean, print: () => void): void {
    if (needed) this.write('(');
    print();
    if (needed) this.write(')');
  }
}
