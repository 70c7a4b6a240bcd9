import type { Node, RawStmt } from '@pgsql/types';
import { hasSqlDetails, loadModule, parseSync } from 'libpg-query';
import type { Condition } from '../../types/sql-state.js';
import { PgError } from '../../types/pg-error.js';
import { rejectNumberJunk } from './number-junk.js';
import { nodeAs, nodesAs } from './syntax.js';

export interface ParsedStatement {
  /** Its locations are byte offsets into the whole text that was parsed. */
  readonly node: Node;
  readonly text: string;
}

/** The grammar raises a few errors that are not syntax errors, and the library drops their SQLSTATE. */
const GRAMMAR_CONDITIONS: readonly (readonly [RegExp, Condition])[] = [
  [/^frame (start|end)/, 'windowing_error'],
  [/^precision for type float/, 'invalid_parameter_value'],
  [/^invalid byte sequence/, 'character_not_in_repertoire'],
  [/^invalid Unicode escape$/, 'invalid_escape_sequence'],
  [/^role name .* is reserved|cannot be used as a role name/, 'reserved_name'],
  [
    /not (yet )?(supported|implemented)|only supported|no longer supported|constraints cannot be marked/,
    'feature_not_supported',
  ],
  [/^stack depth|^memory exhausted/, 'statement_too_complex'],
];

export function loadParser(): Promise<void> {
  return loadModule();
}

export function parse(text: string): ParsedStatement[] {
  if (text.trim() === '') return [];
  const statements = rawStatements(text);
  rejectNumberJunk(text);
  const bytes = statements.length > 1 ? Buffer.from(text) : undefined;
  return statements.map(({ stmt, stmt_location: start = 0, stmt_len: length }) => ({
    node: stmt!,
    text: bytes ? bytes.toString('utf8', start, length ? start + length : undefined).trim() : text,
  }));
}

/** For a statement that we wrote ourselves. Its positions would point into the wrong text, so they are dropped. */
export function parseOwn(text: string): Node {
  return JSON.parse(
    JSON.stringify(parse(text)[0].node, (key, value: unknown) => (key === 'location' ? undefined : value)),
  ) as Node;
}

/** The same for an expression. */
export function parseExpression(text: string): Node {
  const select = nodeAs(parseOwn(`SELECT ${text}`), 'SelectStmt');
  return nodesAs(select?.targetList, 'ResTarget')[0].val!;
}

export function tooDeep(): PgError {
  return new PgError('statement_too_complex', 'stack depth limit exceeded', {
    hint: 'Nest expressions and subqueries less deeply.',
  });
}

function rawStatements(text: string): RawStmt[] {
  try {
    return (parseSync(text) as { stmts?: RawStmt[] }).stmts ?? [];
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep();
    if (!hasSqlDetails(error)) throw error;
    const condition = GRAMMAR_CONDITIONS.find(
      ([pattern]) => pattern.test(error.message) && !error.message.startsWith('syntax error'),
    );
    throw new PgError(condition?.[1] ?? 'syntax_error', error.message, {
      position: error.sqlDetails.cursorPosition + 1,
    });
  }
}
