/** OPEN, FETCH and MOVE. */

import { PgError } from '../../types/pg-error.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { ParseState } from './parse-state.js';
import type { Action, Open } from './syntax.js';

export function parseOpen(state: ParseState): Open {
  const { scanner } = state;
  const { index } = state.variable();
  const { cursor, name } = state.variables[index];
  if (!cursor) {
    const scroll = !scanner.accept('no', 'scroll') && scanner.accept('scroll');
    scanner.expect('for');
    return { kind: 'open', cursor: index, args: [], scroll, source: state.querySource(';') };
  }

  const args: [number, EmbeddedSql][] = [];
  if (scanner.accept('(')) {
    do {
      const given = scanner.peek(1).text === ':=' ? scanner.name() : undefined;
      if (given !== undefined) scanner.expect(':=');
      const parameter = cursor.parameters.find((each, at) =>
        given ? state.variables[each].name === given : at === args.length,
      );
      if (parameter === undefined) throw new PgError('syntax_error', `too many arguments for cursor "${name}"`);
      args.push([parameter, state.expression(',', ')')]);
    } while (scanner.accept(','));
    scanner.expect(')');
  }
  if (args.length < cursor.parameters.length)
    throw new PgError('syntax_error', `not enough arguments for cursor "${name}"`);
  return { kind: 'open', cursor: index, args, scroll: cursor.scroll, source: { kind: 'static', sql: cursor.query } };
}

type Movement = Pick<Extract<Action, { kind: 'fetch' }>, 'direction' | 'count'>;

const FIXED_MOVEMENTS: Readonly<Record<string, Movement>> = {
  next: { direction: 'FETCH_FORWARD', count: 1 },
  prior: { direction: 'FETCH_BACKWARD', count: 1 },
  first: { direction: 'FETCH_ABSOLUTE', count: 1 },
  last: { direction: 'FETCH_ABSOLUTE', count: -1 },
};

function parseMovement(state: ParseState): Movement {
  const { scanner } = state;
  const fixed = Object.keys(FIXED_MOVEMENTS).find((word) => scanner.accept(word));
  if (fixed) return FIXED_MOVEMENTS[fixed];
  const word = (['absolute', 'relative', 'forward', 'backward'] as const).find((each) => scanner.accept(each));
  const direction = `FETCH_${(word ?? 'forward').toUpperCase()}` as Movement['direction'];
  if (scanner.accept('all')) return { direction, count: 2 ** 62 };
  const isAtCursor = scanner.isAt('from', 'in') || (scanner.isAtName && ['into', ';'].includes(scanner.peek(1).text));
  return { direction, count: isAtCursor ? 1 : state.expression('from', 'in') };
}

export function parseFetch(state: ParseState, isMove: boolean): Action {
  const { scanner } = state;
  state.runsSql = true;
  const movement = parseMovement(state);
  if (!scanner.accept('from')) scanner.accept('in');
  const cursor = state.variable().index;
  if (isMove) return { kind: 'fetch', cursor, ...movement };
  scanner.expect('into');
  return { kind: 'fetch', cursor, ...movement, targets: state.targets() };
}
