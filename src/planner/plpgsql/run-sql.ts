/** The statements of PL/pgSQL that run SQL: plain ones, EXECUTE and those on cursors. */

import type { FetchStmt, Node } from '@pgsql/types';
import { callParameters } from '../../catalog/user-routines.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { bindCall } from '../bind/index.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { parse, parseOwn } from '../parse/parse.js';
import { kindOf, nodeAs } from '../parse/syntax.js';
import { firstRows, Frame } from './frame.js';
import { awaited, type OpenStatement, type Task, type TypedValue } from './host.js';
import type { Action, AssignmentTarget, Open, QuerySource } from './syntax.js';

type SqlAction = Extract<Action, { kind: 'sql' }>;

/** The statements that a source stands for, and their arguments. Only EXECUTE may have several. */
function* statementsOf(source: QuerySource, frame: Frame): Task<{ nodes: Node[]; args: TypedValue[] }> {
  if (source.kind === 'static') return { nodes: [source.sql.node], args: frame.argumentsOf(source.sql) };
  const text = yield* frame.text(source.text);
  if (text === null) throw new PgError('null_value_not_allowed', 'query string argument of EXECUTE is null');
  const args: TypedValue[] = [];
  for (const each of source.using) args.push(yield* frame.evaluate(each));
  return { nodes: parse(text).map((statement) => parseOwn(statement.text)), args };
}

function* oneStatementOf(source: QuerySource, frame: Frame): Task<{ node: Node; args: TypedValue[] }> {
  const { nodes, args } = yield* statementsOf(source, frame);
  if (nodes.length === 1) return { node: nodes[0], args };
  throw new PgError('invalid_cursor_definition', 'cannot open multi-query plan as cursor');
}

export function* openQuery(source: QuerySource, frame: Frame): Task<OpenStatement> {
  const { node, args } = yield* oneStatementOf(source, frame);
  const statement = yield* awaited(frame.host.open(node, args));
  if (statement.columns) return statement;
  statement.close();
  throw new PgError('invalid_cursor_definition', `cannot open ${statement.tag().split(' ')[0]} query as cursor`);
}

function countIn(tag: string): number {
  return Number(/ (\d+)$/.exec(tag)?.[1] ?? 0);
}

const SETS_FOUND = /^(Select|Insert|Update|Delete|Merge)Stmt$/;

/** Gives the number of rows that it found or changed. */
export function* runSql({ source, into, discards }: SqlAction, frame: Frame): Task<number> {
  const { nodes, args } = yield* statementsOf(source, frame);
  let count = 0;
  for (const [at, node] of nodes.entries()) {
    const isRead = 'SelectStmt' in node && into !== undefined;
    const { columns, rows, tag } = yield* awaited(
      firstRows(frame.host, node, args, into?.strict || !isRead ? 2 : 1, !isRead),
    );
    count = isRead ? Math.min(rows.length, 1) : countIn(tag);
    if (source.kind === 'static' && SETS_FOUND.test(kindOf(node))) frame.setFound(count > 0);
    if ('CallStmt' in node && source.kind === 'static') {
      if (columns) yield* frame.assignRow(outputTargets(source.sql, args, frame), columns, rows[0]);
    } else if (into && at === nodes.length - 1) {
      if (!columns) throw new PgError('syntax_error', 'INTO used with a command that cannot return data');
      if (into.strict && rows.length === 0) throw new PgError('no_data_found', 'query returned no rows');
      if (rows.length > 1 && (into.strict || source.kind === 'static'))
        throw new PgError('too_many_rows', 'query returned more than one row', {
          hint: 'Make sure the query returns a single row, or use LIMIT 1.',
        });
      yield* frame.assignRow(into.targets, columns, rows.at(0));
    } else if (columns && !discards) {
      const hint =
        'SelectStmt' in node ? 'If you want to discard the results of a SELECT, use PERFORM instead.' : undefined;
      throw new PgError('syntax_error', 'query has no destination for result data', { hint });
    }
  }
  return count;
}

/** The variables that a CALL gives for its procedure's output parameters. */
function outputTargets({ node, uses }: EmbeddedSql, args: readonly TypedValue[], frame: Frame): AssignmentTarget[] {
  const { call } = bindCall(
    nodeAs(node, 'CallStmt')!.funccall!,
    frame.host.env,
    args.map(({ type }) => type),
  );
  return callParameters(call.routine.record!).flatMap(({ mode, name }, at) => {
    if (mode !== 'out' && mode !== 'inout') return [];
    let arg = call.args[at];
    while (arg.kind === 'cast' || arg.kind === 'domain') arg = arg.operand;
    if (arg.kind !== 'parameter')
      throw new PgError(
        'syntax_error',
        `procedure parameter "${name}" is an output parameter but corresponding argument is not writable`,
      );
    const { index, field } = uses[arg.index];
    return [{ index, path: field === undefined ? [] : [{ field }] }];
  });
}

const SCROLL = 0x2;
let lastPortal = 0;

/** A cursor is a portal of the session, so the routine may hand its name to the client. */
export function* openCursor({ cursor, args: given, source, scroll }: Open, frame: Frame): Task<void> {
  for (const [index, value] of given) {
    const type = frame.typeOf(frame.program.variables[index].type);
    frame.give(index, { type, value: yield* frame.evaluateAs(value, type) });
  }
  const { node: query, args } = yield* oneStatementOf(source, frame);
  const portalname = (frame.get(cursor).value as string | null) ?? `<unnamed portal ${++lastPortal}>`;
  yield* awaited(
    firstRows(frame.host, { DeclareCursorStmt: { portalname, query, options: scroll ? SCROLL : 0 } }, args, 0),
  );
  frame.give(cursor, { type: T.text, value: portalname });
}

function portalOf(cursor: number, frame: Frame): string {
  const name = frame.get(cursor).value as string | null;
  if (name !== null) return name;
  throw new PgError('null_value_not_allowed', `cursor variable "${frame.program.variables[cursor].name}" is null`);
}

export function* fetchRow(action: Extract<Action, { kind: 'fetch' }>, frame: Frame): Task<number> {
  const { cursor, direction, count, targets } = action;
  const howMany = typeof count === 'number' ? count : Number(yield* frame.evaluateAs(count, T.int8));
  const statement = {
    portalname: portalOf(cursor, frame),
    direction,
    howMany,
    ismove: !targets,
  } as unknown as FetchStmt;
  const { columns, rows, tag } = yield* awaited(firstRows(frame.host, { FetchStmt: statement }, [], 1, true));
  if (targets) yield* frame.assignRow(targets, columns!, rows.at(0));
  frame.setFound(countIn(tag) > 0);
  return countIn(tag);
}

export function* closeCursor(cursor: number, frame: Frame): Task<void> {
  yield* awaited(firstRows(frame.host, { ClosePortalStmt: { portalname: portalOf(cursor, frame) } }, [], 0));
}
