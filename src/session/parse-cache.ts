import { IntegerTemplate, withZeroedIntegers } from '../planner/parse/integer-parameters.js';
import { parse, type ParsedStatement } from '../planner/parse/parse.js';

const MAX_ENTRIES = 64;
const MAX_TEXT_LENGTH = 16_384;
/** Binding turns these words into the present time when a string spells them, plainly or by an escape. */
const MAY_READ_CLOCK = /\b(now(?!\()|today|tomorrow|yesterday)\b|\\|U&/i;

const MAX_SHAPES = 256;
/** A text that a template may stand for: short, ASCII, and with no parameters or dollar quotes. */
const MAY_HAVE_TEMPLATE = /^[\t\n\r -#%-~]{1,1000}$/;

/** A statement of a simple query. Its integer constants may have become int4 parameters. */
export interface ScriptStatement extends ParsedStatement {
  readonly parameters?: readonly number[];
}

/** Gives the same tree for a text that comes again, so that what it was bound to can be used again too. */
export class ParseCache {
  private readonly kept = new Map<string, readonly ParsedStatement[]>();
  /** A shape gets its template when a second text has it. */
  private readonly shapes = new Map<string, IntegerTemplate | 'seen once'>();

  statements(text: string): readonly ParsedStatement[] {
    if (text.length > MAX_TEXT_LENGTH) return parse(text);
    const known = this.kept.get(text);
    if (known) return known;
    const statements = parse(text);
    if (!MAY_READ_CLOCK.test(text)) keep(this.kept, text, statements, MAX_ENTRIES);
    return statements;
  }

  /** The same for a simple query, which also shares a tree with texts that differ only in integers. */
  script(text: string): readonly ScriptStatement[] {
    if (this.kept.has(text) || !MAY_HAVE_TEMPLATE.test(text) || MAY_READ_CLOCK.test(text)) return this.statements(text);
    const shape = withZeroedIntegers(text);
    const template = this.shapes.get(shape);
    if (typeof template === 'object') {
      const parameters = template.parametersOf(text);
      if (parameters) return [{ node: template.node, text, parameters }];
    }
    const statements = this.statements(text);
    if (statements.length === 1 && shape !== text)
      keep(this.shapes, shape, template ? new IntegerTemplate(statements[0].node, text) : 'seen once', MAX_SHAPES);
    return statements;
  }
}

function keep<Kept>(cache: Map<string, Kept>, key: string, value: Kept, most: number): void {
  if (cache.size >= most && !cache.has(key)) cache.delete(cache.keys().next().value!);
  cache.set(key, value);
}
