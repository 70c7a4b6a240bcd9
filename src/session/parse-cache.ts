import { parse, type ParsedStatement } from '../planner/parse/parse.js';

const MAX_ENTRIES = 64;
const MAX_TEXT_LENGTH = 16_384;
/** Binding turns these words into the present time when a string spells them, plainly or by an escape. */
const MAY_READ_CLOCK = /\b(now(?!\()|today|tomorrow|yesterday)\b|\\|U&/i;

/** Gives the same tree for a text that comes again, so that what it was bound to can be used again too. */
export class ParseCache {
  private readonly kept = new Map<string, readonly ParsedStatement[]>();

  statements(text: string): readonly ParsedStatement[] {
    if (text.length > MAX_TEXT_LENGTH) return parse(text);
    const known = this.kept.get(text);
    if (known) return known;
    const statements = parse(text);
    if (MAY_READ_CLOCK.test(text)) return statements;
    if (this.kept.size >= MAX_ENTRIES) this.kept.delete(this.kept.keys().next().value!);
    this.kept.set(text, statements);
    return statements;
  }
}
