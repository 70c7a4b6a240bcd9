/** Blocks, with their declarations and exception handlers. */

import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { SQL_STATES, type Condition } from '../../types/sql-state.js';
import { embedSql } from '../parse/embedded-sql.js';
import { parseExpression } from '../parse/parse.js';
import { nodeAs } from '../parse/syntax.js';
import { ParseState } from './parse-state.js';
import { Scanner } from './scanner.js';
import type { Block, DeclaredType, Handler, Variable } from './syntax.js';

export function parseBlock(state: ParseState, label: string | undefined): Block {
  const { scanner } = state;
  return state.within(label, false, () => {
    const variables: number[] = [];
    if (scanner.isAt('declare')) {
      while (!scanner.isAt('begin')) if (!scanner.accept('declare')) variables.push(...parseDeclaration(state));
    }
    scanner.expect('begin');
    const body = state.statements(state);
    const exception = scanner.accept('exception') ? parseHandlers(state) : undefined;
    scanner.expect('end');
    state.endLabel(label);
    return { kind: 'block', label, variables, body, exception };
  });
}

/** Gives the variable that it declares. An alias declares none. */
function parseDeclaration(state: ParseState): number[] {
  const { scanner } = state;
  if (state.namespace.declares(scanner.peek().text)) throw scanner.syntaxError('duplicate declaration');
  const name = scanner.name();
  if (scanner.accept('alias', 'for')) {
    state.namespace.declare(name, state.variable().index);
    scanner.expect(';');
    return [];
  }
  const scroll = !scanner.accept('no', 'scroll') && scanner.accept('scroll');
  const variable = scanner.accept('cursor') ? parseCursor(state, name, scroll) : parseVariable(state, name);
  scanner.expect(';');
  return [state.declare(variable)];
}

function parseVariable(state: ParseState, name: string): Variable {
  const { scanner } = state;
  const constant = scanner.accept('constant');
  const type = parseType(state, ';', ':=', '=', 'default', 'not', 'collate');
  if (scanner.accept('collate')) throw unsupported('COLLATE in the declaration of a variable');
  const notNull = scanner.accept('not', 'null');
  const hasInitial = scanner.accept(':=') || scanner.accept('=') || scanner.accept('default');
  if (notNull && !hasInitial) {
    const message = `variable "${name}" must have a default value, since it's declared NOT NULL`;
    throw new PgError('null_value_not_allowed', message);
  }
  return { name, type, constant, notNull, initial: hasInitial ? state.expression(';') : undefined };
}

function namedType(text: string): DeclaredType {
  return { kind: 'named', name: nodeAs(parseExpression(`CAST(NULL AS ${text})`), 'TypeCast')!.typeName! };
}

function parseType(state: ParseState, ...stops: readonly string[]): DeclaredType {
  const { scanner } = state;
  const start = scanner.position;
  const names = scanner.dottedName();
  if (scanner.accept('%', 'rowtype')) return { kind: 'likeRow', names };
  if (scanner.accept('%', 'type')) {
    const found = state.namespace.find(names);
    return found?.rest.length === 0 ? { kind: 'likeVariable', index: found.index } : { kind: 'likeColumn', names };
  }
  scanner.position = start;
  return namedType(scanner.textUntil(...stops));
}

function parseCursor(state: ParseState, name: string, scroll: boolean): Variable {
  const { scanner } = state;
  return state.within(name, false, () => {
    const parameters: number[] = [];
    if (scanner.accept('(')) {
      do parameters.push(state.declare({ name: scanner.name(), type: parseType(state, ',', ')') }));
      while (scanner.accept(','));
      scanner.expect(')');
    }
    if (!scanner.accept('is')) scanner.expect('for');
    state.runsSql = true;
    const query = embedSql(scanner.textUntil(';'), state.namespace, state.precedence);
    return { name, type: namedType('refcursor'), cursor: { query, parameters, scroll } };
  });
}

/** A condition's name, or SQLSTATE and its code. */
export function parseCondition(scanner: Scanner): { name: string; code: string } {
  if (!scanner.accept('sqlstate')) {
    const name = scanner.name();
    return { name, code: conditionCode(name) };
  }
  const code = scanner.string();
  if (!/^[0-9A-Z]{5}$/.test(code)) throw new PgError('syntax_error', 'invalid SQLSTATE code');
  return { name: code, code };
}

export function conditionCode(name: string): string {
  if (Object.hasOwn(SQL_STATES, name)) return SQL_STATES[name as Condition];
  throw new PgError('undefined_object', `unrecognized exception condition "${name}"`);
}

function parseHandlers(state: ParseState): Block['exception'] {
  const { scanner } = state;
  const [sqlstate, sqlerrm] = ['sqlstate', 'sqlerrm'].map((name) =>
    state.declare({ name, type: { kind: 'given' }, implied: T.text, constant: true }),
  );
  const handlers: Handler[] = [];
  do {
    scanner.expect('when');
    const conditions: string[] = [];
    do conditions.push(scanner.accept('others') ? 'others' : parseCondition(scanner).code);
    while (scanner.accept('or'));
    scanner.expect('then');
    handlers.push({ conditions, body: state.statements(state) });
  } while (scanner.isAt('when'));
  return { handlers, sqlstate, sqlerrm };
}
