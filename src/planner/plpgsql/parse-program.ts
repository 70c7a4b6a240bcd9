/**
 * Reads a PL/pgSQL body. Only the statements' frame is read here; Postgres's grammar reads all the SQL inside it.
 * The packages that offer PL/pgSQL's own grammar run it without a catalog, and so refuse valid bodies, such as one that
 * assigns to a field of a `%ROWTYPE` variable.
 */

import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { EmbeddedSql, Precedence } from '../parse/embedded-sql.js';
import { RAISE_FIELDS, STACKED_ITEMS } from './errors.js';
import { parseBlock, parseCondition } from './parse-blocks.js';
import { parseCase, parseExit, parseIf, parseLoop, parseReturn } from './parse-control.js';
import { parseFetch, parseOpen } from './parse-cursors.js';
import { ParseState, type Header } from './parse-state.js';
import { Scanner } from './scanner.js';
import type { Action, AssignmentTarget, Into, Program, Statement } from './syntax.js';

export const TRIGGER_VARIABLES = [
  ...['new', 'old', 'tg_name', 'tg_when', 'tg_level', 'tg_op', 'tg_relid'],
  ...['tg_relname', 'tg_table_name', 'tg_table_schema', 'tg_nargs', 'tg_argv'],
] as const;

export function parseProgram(source: string, header: Header): Program {
  const state = new ParseState(source, header, parseStatements);
  const { scanner } = state;
  const given = (name: string): number =>
    state.declare({ name, type: { kind: 'given' }, implied: name === 'found' ? T.bool : undefined });
  header.parameters.forEach((name, at) => state.namespace.declare(`$${at + 1}`, given(name ?? `$${at + 1}`)));
  const names = ['found', ...(header.gives === 'trigger' ? TRIGGER_VARIABLES : [])];
  const special = new Map(names.map((name) => [name, given(name)]));

  while (scanner.accept('#')) {
    const [option, value] = [scanner.name(), scanner.name()];
    if (option === 'variable_conflict') state.precedence = value.replace('use_', '') as Precedence;
  }
  const label = parseLabel(scanner);
  const block = { line: scanner.line, keyword: 'statement block', ...parseBlock(state, label) };
  scanner.accept(';');
  if (scanner.peek().kind !== 'end') throw scanner.syntaxError();
  const { variables, expressions, runsSql, hasLoop } = state;
  return { variables, block, special, expressions, runsSql, hasLoop };
}

function parseLabel(scanner: Scanner): string | undefined {
  if (!scanner.accept('<<')) return undefined;
  const label = scanner.name();
  scanner.expect('>>');
  return label;
}

/** As the context of an error names each kind. Others go by their first word. */
const KEYWORDS: Partial<Record<Action['kind'], string>> = {
  assign: 'assignment',
  block: 'statement block',
  returnNext: 'RETURN NEXT',
  returnQuery: 'RETURN QUERY',
  diagnostics: 'GET DIAGNOSTICS',
};

function parseStatements(state: ParseState): Statement[] {
  const { scanner } = state;
  const statements: Statement[] = [];
  while (!scanner.isAt('end', 'else', 'elsif', 'elseif', 'when', 'exception')) {
    const label = parseLabel(scanner);
    const { line } = scanner;
    const first = scanner.peek().text.toUpperCase();
    const action = parseAction(state, label);
    const isPlainSql = action.kind === 'sql' && !['PERFORM', 'EXECUTE', 'CALL'].includes(first);
    statements.push({ ...action, line, keyword: isPlainSql ? 'SQL statement' : (KEYWORDS[action.kind] ?? first) });
    scanner.expect(';');
  }
  return statements;
}

function parseAction(state: ParseState, label: string | undefined): Action {
  const { scanner } = state;
  if (scanner.isAt('declare', 'begin')) return parseBlock(state, label);
  if (scanner.isAt('loop', 'while', 'for', 'foreach')) return parseLoop(state, label);
  if (scanner.isAtName && [':=', '=', '[', '.'].includes(scanner.peek(1).text)) {
    const target = state.target();
    if (!scanner.accept('=')) scanner.expect(':=');
    return { kind: 'assign', target, value: state.expression(';') };
  }
  const word = scanner.next().text;
  switch (word) {
    case 'if':
      return parseIf(state);
    case 'case':
      return parseCase(state);
    case 'exit':
    case 'continue':
      return parseExit(state, word);
    case 'return':
      return parseReturn(state);
    case 'raise':
      return parseRaise(state);
    case 'assert': {
      const [condition, message] = state.expressionList(';');
      return { kind: 'assert', condition, message };
    }
    case 'null':
      return { kind: 'null' };
    case 'perform':
      return { kind: 'sql', source: state.sqlOf(`SELECT ${scanner.textUntil(';')}`), discards: true };
    case 'execute':
      return parseExecute(state);
    case 'get':
      return parseDiagnostics(state);
    case 'open':
      return parseOpen(state);
    case 'fetch':
    case 'move':
      return parseFetch(state, word === 'move');
    case 'close':
      state.runsSql = true;
      return { kind: 'close', cursor: state.variable().index };
    case 'commit':
    case 'rollback':
      scanner.textUntil(';');
      return { kind: 'endTransaction' };
    default:
      scanner.position--;
      return parseSql(state);
  }
}

/** INTO may stand anywhere in a statement, and is taken out of it. */
function parseSql(state: ParseState): Action {
  const { scanner } = state;
  const isImport = scanner.isAt('import');
  let start = scanner.position;
  let text = '';
  let into: Into | undefined;
  for (let depth = 0; depth > 0 || !scanner.isAt(';');) {
    if (scanner.isAt('(')) depth++;
    if (scanner.isAt(')')) depth--;
    if (!scanner.isAt('into') || isImport || ['insert', 'merge'].includes(scanner.peek(-1).text)) {
      scanner.next();
      continue;
    }
    if (into) throw scanner.syntaxError('INTO specified more than once');
    text = `${scanner.textFrom(start)}\n`;
    scanner.next();
    into = state.into();
    start = scanner.position;
  }
  return { kind: 'sql', source: state.sqlOf(text + scanner.textFrom(start)), into };
}

function parseExecute(state: ParseState): Action {
  const { scanner } = state;
  state.runsSql = true;
  const text = state.expression('into', 'using', ';');
  let into: Into | undefined;
  let using: EmbeddedSql[] = [];
  while (!scanner.isAt(';')) {
    if (!into && scanner.accept('into')) {
      into = state.into();
    } else {
      scanner.expect('using');
      using = state.expressionList('into', ';');
    }
  }
  return { kind: 'sql', source: { kind: 'dynamic', text, using }, into, discards: true };
}

const CURRENT_ITEMS = ['row_count', 'pg_context'];

function parseDiagnostics(state: ParseState): Action {
  const { scanner } = state;
  const stacked = !scanner.accept('current') && scanner.accept('stacked');
  scanner.expect('diagnostics');
  const items: [AssignmentTarget, string][] = [];
  do {
    const target = state.target();
    if (!scanner.accept('=')) scanner.expect(':=');
    if (!scanner.isAt(...(stacked ? Object.keys(STACKED_ITEMS) : CURRENT_ITEMS)))
      throw scanner.syntaxError('unrecognized GET DIAGNOSTICS item');
    items.push([target, scanner.name()]);
  } while (scanner.accept(','));
  return { kind: 'diagnostics', stacked, items };
}

const LEVELS = ['exception', 'warning', 'notice', 'info', 'log', 'debug'] as const;

function parseRaise(state: ParseState): Action {
  const { scanner } = state;
  if (scanner.isAt(';')) return { kind: 'reraise' };
  const level = LEVELS.find((word) => scanner.accept(word)) ?? 'exception';
  const format = scanner.peek().kind === 'string' ? scanner.string() : undefined;
  const condition = format === undefined && !scanner.isAt('using') ? parseCondition(scanner) : undefined;
  const args = format !== undefined && scanner.accept(',') ? state.expressionList('using', ';') : [];
  const places = format?.replaceAll('%%', '').match(/%/g)?.length ?? 0;
  if (places !== args.length)
    throw new PgError('syntax_error', `too ${places > args.length ? 'few' : 'many'} parameters specified for RAISE`);

  const options = new Map<string, EmbeddedSql>();
  if (scanner.accept('using')) {
    do {
      if (!scanner.isAt('errcode', 'message', ...Object.keys(RAISE_FIELDS)))
        throw scanner.syntaxError('unrecognized RAISE statement option');
      const name = scanner.name();
      if (!scanner.accept('=')) scanner.expect(':=');
      options.set(name, state.expression(',', ';'));
    } while (scanner.accept(','));
  }
  return { kind: 'raise', level, format, condition, args, options };
}
