import { z } from 'zod';
import { parse, type ParsedStatement } from '../../planner/parse/parse.js';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import type { Session } from '../../session/session.js';
import { PgError, type Notice } from '../../types/pg-error.js';
import { eventWriter, readJson } from '../http.js';
import type { Cell, ColumnInfo, Rows, ServerEvent } from '../protocol.js';
import { SQL_REQUEST, type Call } from '../route.js';
import { Spool } from '../spool.js';
import { columnInfo, packRows, unpackRows } from '../text-rows.js';
import { canceled, type Workspace } from '../workspace.js';

const MAX_ANSWER_BYTES = 64 << 20;
const MAX_SPOOL_BYTES = 2 ** 31;
const PROGRESS_EVERY = 200;

/** A small result in one answer. */
export async function query({ request, workspace, signal }: Call): Promise<Rows> {
  const { sql, parameters, ...job } = await readJson(request, SQL_REQUEST);
  let columns: ColumnInfo[] = [];
  const rows: Cell[][] = [];
  const tag = await workspace.run({ ...job, signal }, (session) =>
    session.stream(sql, parameters, async ({ stream, format, columns: fields }) => {
      columns = fields.map(columnInfo);
      for (let size = 0, batch; (batch = await stream.next());) {
        const packed = packRows(batch, columns.length, format);
        if ((size += packed.length) > MAX_ANSWER_BYTES)
          throw new PgError('program_limit_exceeded', 'these rows are too large to show', {
            hint: 'Select fewer rows, or shorten long values with left().',
          });
        rows.push(...unpackRows(packed, columns.length, 0, batch.rowCount));
      }
    }),
  );
  return { columns, rows, tag };
}

/** Runs a script a statement at a time, as psql does, until one fails. Rows go to spools. */
export async function run({ request, response, workspace, signal }: Call): Promise<void> {
  const { sql, parameters = [], inTransaction, ...job } = await readJson(request, SQL_REQUEST);
  const statements = splitScript(sql);
  const emit = eventWriter(response);
  const onNotice = ({ severity, message, detail }: Notice): void => emit({ kind: 'notice', severity, message, detail });
  const script = async (session: Session, stopped: AbortSignal): Promise<void> => {
    if (inTransaction && session.status === 'idle')
      throw new PgError('no_active_sql_transaction', 'the transaction was rolled back when its session ended', {
        hint: 'Nothing was run. Begin again.',
      });
    for (const statement of statements) {
      if (stopped.aborted) throw canceled();
      emit({ kind: 'statement', text: statement.text, repeatable: isPlainQuery(statement) });
      const start = performance.now();
      const tag = await spoolRows(session, statement.text, parameters, { workspace, emit, stopped });
      emit({ kind: 'done', tag, milliseconds: performance.now() - start });
    }
  };
  await workspace
    .run({ ...job, signal, onNotice }, script)
    .finally(() => emit({ kind: 'status', status: workspace.editorStatus }));
}

/** A lone statement's text keeps its semicolon, so the parser is given another to cut it from. */
function splitScript(sql: string): ParsedStatement[] {
  const statements = parse(sql);
  return statements.length === 1 ? parse(`${sql}\n;SELECT`).slice(0, 1) : statements;
}

function isPlainQuery({ node }: ParsedStatement): boolean {
  const select = nodeAs(node, 'SelectStmt');
  const ctes = nodesAs(select?.withClause?.ctes, 'CommonTableExpr');
  return !!select && !select.intoClause && ctes.every(({ ctequery }) => nodeAs(ctequery, 'SelectStmt'));
}

function spoolRows(
  session: Session,
  sql: string,
  parameters: Cell[],
  { workspace, emit, stopped }: { workspace: Workspace; emit: (event: ServerEvent) => void; stopped: AbortSignal },
): Promise<string> {
  return session.stream(sql, parameters, async ({ columns, stream, format }) => {
    let batch = await stream.next();
    const spool = await Spool.create(columns);
    emit({ kind: 'result', id: await workspace.results.add(spool), columns: columns.map(columnInfo) });
    try {
      for (let told = -Infinity; batch && !spool.closed && spool.size < MAX_SPOOL_BYTES; batch = await stream.next()) {
        if (stopped.aborted) throw canceled();
        await spool.append(packRows(batch, columns.length, format), batch.rowCount);
        if (performance.now() - told < PROGRESS_EVERY) continue;
        told = performance.now();
        emit({ kind: 'rows', count: spool.rowCount });
      }
    } finally {
      emit({ kind: 'rows', count: spool.rowCount, truncated: batch !== undefined });
    }
  });
}

export async function rows({ request, workspace }: Call): Promise<Cell[][]> {
  const shape = z.object({ id: z.string(), offset: z.int().min(0), limit: z.int().min(0).max(10_000) });
  const { id, offset, limit } = await readJson(request, shape);
  const page: Cell[][] = [];
  for await (const part of workspace.results.get(id).read(offset, offset + limit)) page.push(...part);
  return page;
}

export async function release({ request, workspace }: Call): Promise<void> {
  const { id } = await readJson(request, z.object({ id: z.string() }));
  await Promise.all([workspace.results.remove(id), workspace.uploads.remove(id)]);
}

export async function cancel({ request, workspace }: Call): Promise<void> {
  workspace.cancel((await readJson(request, z.object({ job: z.string() }))).job);
}

/** Runs a statement that starts a watcher on the channel `browser`, and passes on what it hears until the page leaves. */
export async function listen({ request, response, workspace, signal }: Call): Promise<void> {
  const { sql, parameters } = await readJson(request, SQL_REQUEST);
  const emit = eventWriter(response);
  const onNotification = ({ payload }: { payload: string }): void => emit({ kind: 'notification', payload });
  await workspace.run({ signal, onNotification }, async (session, stopped) => {
    await session.query('LISTEN browser');
    emit({ kind: 'done', tag: (await session.query(sql, parameters)).tag, milliseconds: 0 });
    if (!stopped.aborted) await new Promise((resolve) => stopped.addEventListener('abort', resolve));
  });
}
