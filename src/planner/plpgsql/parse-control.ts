/** IF, CASE, the loops and the ways out of them. */

import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { parseOpen } from './parse-cursors.js';
import { ParseState } from './parse-state.js';
import type { Action, Branch, Iteration, Loop } from './syntax.js';

function parseBranch(state: ParseState, condition: EmbeddedSql): Branch {
  state.scanner.expect('then');
  return { condition, body: state.statements(state) };
}

export function parseIf(state: ParseState): Action {
  const { scanner } = state;
  const branches: Branch[] = [];
  do branches.push(parseBranch(state, state.expression('then')));
  while (scanner.accept('elsif') || scanner.accept('elseif'));
  const otherwise = scanner.accept('else') ? state.statements(state) : [];
  scanner.expect('end', 'if');
  return { kind: 'if', branches, otherwise };
}

export function parseCase(state: ParseState): Action {
  const { scanner } = state;
  const value = scanner.isAt('when') ? undefined : state.expression('when');
  const name = `case subject ${state.variables.length}`;
  const subject = value && { value, index: state.declare({ name, type: { kind: 'given' }, implied: value }) };
  const branches: Branch[] = [];
  while (scanner.accept('when')) {
    const text = scanner.textUntil('then');
    branches.push(parseBranch(state, state.expressionOf(subject ? `"${name}" IN (${text})` : text)));
  }
  const otherwise = scanner.accept('else') ? state.statements(state) : undefined;
  scanner.expect('end', 'case');
  return { kind: 'case', subject, branches, otherwise };
}

export function parseLoop(state: ParseState, label: string | undefined): Loop {
  const { scanner } = state;
  state.hasLoop = true;
  return state.within(label, true, () => {
    const iteration = parseIteration(state);
    scanner.expect('loop');
    const body = state.statements(state);
    scanner.expect('end', 'loop');
    state.endLabel(label);
    return { kind: 'loop', label, iteration, body };
  });
}

function parseIteration(state: ParseState): Iteration {
  const { scanner } = state;
  if (scanner.accept('while')) return { kind: 'while', condition: state.expression('loop') };
  if (scanner.accept('for')) return parseFor(state);
  if (!scanner.accept('foreach')) return { kind: 'while' };
  const targets = state.targets();
  if (scanner.accept('slice') && !scanner.accept('0')) throw unsupported('FOREACH with SLICE');
  scanner.expect('in', 'array');
  return { kind: 'elements', targets, array: state.expression('loop') };
}

/** What follows IN decides whether the loop declares its own variable, so that is read first. */
function parseFor(state: ParseState): Iteration {
  const { scanner } = state;
  const start = scanner.position;
  const name = scanner.peek().text;
  scanner.textUntil('in');
  scanner.expect('in');
  const ownVariable = (implied?: PgType): number => state.declare({ name, type: { kind: 'given' }, implied });

  const cursor = state.namespace.find([scanner.peek().text]);
  if (cursor && state.variables[cursor.index].cursor) {
    const open = parseOpen(state);
    return { kind: 'cursor', open, targets: [{ index: ownVariable(), path: [] }] };
  }

  const reverse = scanner.accept('reverse');
  const first = scanner.position;
  const fromText = scanner.isAt('execute') ? undefined : scanner.textUntil('..', 'loop');
  if (fromText !== undefined && scanner.accept('..')) {
    const from = state.expressionOf(fromText);
    const to = state.expression('by', 'loop');
    const step = scanner.accept('by') ? state.expression('loop') : undefined;
    return { kind: 'range', from, to, step, reverse, counter: ownVariable(T.int4) };
  }

  if (reverse) throw new PgError('syntax_error', 'cannot specify REVERSE in query FOR loop');
  scanner.position = start;
  if (!state.namespace.find([name]) && scanner.peek(1).text !== '.') {
    const message = 'loop variable of loop over rows must be a record variable or list of scalar variables';
    throw new PgError('syntax_error', message);
  }
  const targets = state.targets();
  scanner.position = first;
  return { kind: 'rows', targets, source: state.querySource('loop') };
}

export function parseExit(state: ParseState, kind: 'exit' | 'continue'): Action {
  const { scanner, enclosing } = state;
  const label = scanner.isAt(';', 'when') ? undefined : scanner.name();
  const target = enclosing.findLast((each) => (label === undefined ? each.isLoop : each.label === label));
  const refuse = (message: string): PgError => new PgError('syntax_error', message);
  if (!target && label !== undefined)
    throw refuse(`there is no label "${label}" attached to any block or loop enclosing this statement`);
  if (!target)
    throw refuse(
      kind === 'exit'
        ? 'EXIT cannot be used outside a loop, unless it has a label'
        : 'CONTINUE cannot be used outside a loop',
    );
  if (kind === 'continue' && !target.isLoop) throw refuse(`block label "${label}" cannot be used in CONTINUE`);
  return { kind, label, condition: scanner.accept('when') ? state.expression(';') : undefined };
}

export function parseReturn(state: ParseState): Action {
  const { scanner } = state;
  const { gives, hasOutputs } = state.header;
  const refuse = (message: string): PgError => new PgError('datatype_mismatch', message);
  const form = ['next', 'query'].find((word) => scanner.accept(word));
  if (form && gives !== 'set') throw refuse(`cannot use RETURN ${form.toUpperCase()} in a non-SETOF function`);
  if (form === 'query') return { kind: 'returnQuery', source: state.querySource(';') };

  const kind = form ? 'returnNext' : 'return';
  const needsValue = !hasOutputs && gives !== 'nothing' && (gives !== 'set' || form !== undefined);
  if (needsValue) return { kind, value: state.expression(';') };
  if (scanner.isAt(';')) return { kind };
  if (gives === 'set' && !form) throw refuse('RETURN cannot have a parameter in function returning set');
  const where = hasOutputs ? 'with OUT parameters' : 'returning void';
  throw refuse(`RETURN${form ? ' NEXT' : ''} cannot have a parameter in function ${where}`);
}
