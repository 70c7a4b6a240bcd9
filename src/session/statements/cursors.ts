import type { FetchStmt } from '@pgsql/types';
import type { Batch } from '../../engine/rows.js';
import { PgError } from '../../types/pg-error.js';
import { Cursor } from '../cursor.js';
import type { Portals } from '../portals.js';
import { boundStatement } from '../../executor/index.js';
import type { SessionState } from '../session-state.js';
import type { StatementRun } from '../statement-run.js';
import type { ResultColumn, StatementHandlers } from '../../executor/statement.js';
import { onlyInBlock } from './transactions.js';

const OPTIONS = { binary: 0x1, scroll: 0x2, noScroll: 0x4, hold: 0x20 };
/** A cursor that says neither SCROLL nor NO SCROLL can go back until it has passed this many rows. */
const KEPT_BY_DEFAULT = 100_000;

/** Moves to where a fetch starts, and gives a function that reads its rows. */
async function fetcher(cursor: Cursor, { direction, howMany }: FetchStmt): Promise<() => Promise<Batch | undefined>> {
  const given = Number(howMany ?? 0);
  let count = Math.abs(given) >= 2 ** 62 ? Infinity : given;
  if (direction === 'FETCH_BACKWARD') count = -count;
  if (direction === 'FETCH_ABSOLUTE' || direction === 'FETCH_RELATIVE' || count === 0) {
    if (direction === 'FETCH_ABSOLUTE' && count < 0) await cursor.seek(Infinity);
    const row = direction === 'FETCH_ABSOLUTE' && count >= 0 ? count : cursor.position + count;
    await cursor.seek(row - 1);
    count = row > 0 ? 1 : 0;
  }
  let left = Math.abs(count);
  return async () => {
    const batch = left === 0 ? undefined : count > 0 ? await cursor.forward(left) : cursor.backward(left);
    left = batch ? left - batch.rowCount : 0;
    return batch;
  };
}

export function fetchedColumns(
  { portalname = '', ismove }: FetchStmt,
  portals: Portals,
): readonly ResultColumn[] | undefined {
  return ismove ? undefined : portals.find(portalname)?.started?.columns;
}

export function cursorHandlers({ portals }: SessionState): StatementHandlers {
  return {
    DeclareCursorStmt: {
      describe: ({ query }, env, types) => ({ parameterTypes: boundStatement(query!, env, types).parameterTypes }),
      async run({ portalname: name = '', options = 0, query }, context) {
        const hold = options & OPTIONS.hold ? 'wanted' : undefined;
        if (options & OPTIONS.scroll && options & OPTIONS.noScroll)
          throw new PgError('invalid_cursor_definition', 'cannot specify both SCROLL and NO SCROLL');
        if (boundStatement(query!, context.env, context.parameterTypes).changes.length > 0)
          throw new PgError(
            'feature_not_supported',
            'DECLARE CURSOR must not contain data-modifying statements in WITH',
          );
        if (!hold && !context.inTransactionBlock)
          throw new PgError('no_active_sql_transaction', onlyInBlock('DECLARE CURSOR'));
        const run = (context as StatementRun).outliving();
        const statement = { node: query, text: context.text, source: '', parameterTypes: [] };
        portals.add(name, { statement, parameters: [], formats: [], hold, started: { run, tag: 'SELECT' } });
        const { tag, rows } = await run.run(query!);
        if (!rows) throw new PgError('syntax_error', 'SELECT ... INTO is not allowed here');
        const kept = options & OPTIONS.scroll ? Infinity : options & OPTIONS.noScroll ? 0 : KEPT_BY_DEFAULT;
        const binary = (options & OPTIONS.binary) !== 0;
        portals.require(name, 'cursor').started = {
          run,
          tag,
          columns: rows.columns,
          binary,
          cursor: new Cursor(rows.stream, kept),
        };
        return { tag: 'DECLARE CURSOR' };
      },
    },
    FetchStmt: {
      async run(statement) {
        const { cursor, columns, binary } = portals.require(statement.portalname ?? '', 'cursor').started ?? {};
        if (!cursor || !columns)
          throw new PgError('object_not_in_prerequisite_state', `portal "${statement.portalname}" cannot be run`);
        const next = await fetcher(cursor, statement);
        const stream = { types: columns.map(({ type }) => type), next, close: (): void => undefined };
        if (!statement.ismove) return { tag: (count) => `FETCH ${count}`, rows: { columns, stream, binary } };
        let moved = 0;
        for (let batch; (batch = await next());) moved += batch.rowCount;
        return { tag: `MOVE ${moved}` };
      },
    },
    ClosePortalStmt: {
      async run({ portalname }) {
        if (portalname !== undefined) portals.require(portalname, 'cursor');
        for (const [name] of portals.entries()) if (name === (portalname ?? name) && name !== '') portals.close(name);
        return { tag: portalname === undefined ? 'CLOSE CURSOR ALL' : 'CLOSE CURSOR' };
      },
    },
  };
}
