import { isAbsolute } from 'node:path';
import { realpath, stat } from 'node:fs/promises';
import { FileStore } from '../../didgets/file-store/file-store.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { checkName } from '../../didgets/file-store/names.js';
import { accepts, findRunnable, requireDropZone, requireTrigger } from '../../didgets/file-store/triggers.js';
import { forgetHandledFiles } from '../../didgets/file-store/watched-files.js';
import { addMarker } from '../../didgets/markers.js';
import { isSuperuser, requireOwner } from '../../didgets/privileges.js';
import type { RecordBase } from '../../didgets/records.js';
import { functionWithEffects, procedure } from '../../executor/define-routine.js';
import { namedTable, qualified } from '../../executor/named-table.js';
import type { StatementContext } from '../../executor/statement.js';
import { fn } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import { bindQuery } from '../../planner/bind/index.js';
import { parse, parseOwn } from '../../planner/parse/parse.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf } from '../../types/pg-type.js';
import type { Interval } from '../../types/value.js';
import { requireCreator, required, fileStoreWriter, WRITES, WRITES_WITH_NULLS } from '../files/open-store.js';
import { checkSavedSql, withinSavedSql, type Ids } from '../files/saved-sql.js';
import { dropZoneRules, type GivenRules } from './drop-zones.js';
import { runTrigger } from './run-trigger.js';
import { runNamed } from './run-workflow.js';

type Text = string | null;
type Given = readonly (bigint | null)[] | null;

const SHORTEST_INTERVAL_MS = 100;
const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);

function newTask(context: StatementContext, kind: string, name: Text, description: Text): RecordBase {
  const { catalog, database, transaction, user } = context.env;
  requireCreator(context, kind);
  const taken = findRunnable(catalog, database.id, checkName(kind, name));
  if (taken) throw new PgError('duplicate_object', `${taken.type} "${taken.name}" already exists`);
  return {
    id: transaction.newId(),
    name: name!,
    parent: database.id,
    owner: user.id,
    comment: description ?? undefined,
  };
}

async function createTrigger(
  context: StatementContext,
  name: Text,
  sql: Text,
  refresh: Text,
  description: Text,
): Promise<void> {
  const { transaction, searchPath } = context.env;
  const task = { ...newTask(context, 'trigger', name, description), type: 'trigger' } as const;
  if ((sql === null) === (refresh === null)) throw invalid('a trigger takes either sql or refresh');
  if (sql === null)
    return transaction.put({ ...task, subtype: 'refresh', target: qualified(namedTable(context, refresh!)) });
  await withinSavedSql(`trigger "${task.name}"`, () => checkSavedSql(sql));
  await transaction.put({ ...task, subtype: 'sql', sql, searchPath });
}

async function saveQuery(context: StatementContext, name: Text, given: Text, description: Text): Promise<void> {
  const { env } = context;
  const task = newTask(context, 'query', name, description);
  const sql = required(given, 'sql');
  await withinSavedSql(`query "${task.name}"`, () => {
    if (parse(sql).length !== 1) throw new PgError('syntax_error', 'a saved query is exactly one statement');
    const { columns } = bindQuery(parseOwn(sql), env, [arrayOf(T.int8)]).query;
    if (columns.some((column) => column.name === 'id' && ['int4', 'int8'].includes(column.type.kind))) return;
    throw new PgError('datatype_mismatch', 'a saved query must give an integer column named "id"');
  });
  await env.transaction.put({ ...task, type: 'trigger', subtype: 'query', sql, searchPath: env.searchPath });
}

async function createDropZone(
  context: StatementContext,
  name: Text,
  accept: GivenRules['accept'],
  tags: Text,
  addTo: Text,
  loadInto: Text,
  definition: Text,
  description: Text,
): Promise<void> {
  const task = newTask(context, 'drop zone', name, description);
  const rules = await dropZoneRules({ accept, tags, addTo, loadInto, definition }, context);
  await context.env.transaction.put({ ...task, type: 'trigger', subtype: 'drop_zone', ...rules });
}

async function dropTrigger(context: StatementContext, name: Text): Promise<void> {
  const { catalog, database, transaction, user } = context.env;
  const trigger = requireTrigger(catalog, database.id, required(name, 'name'));
  requireOwner(catalog, user.id, trigger);
  const workflow = catalog.all('workflow').find(({ steps }) => steps.includes(trigger.id));
  if (workflow) {
    throw new PgError(
      'dependent_objects_still_exist',
      `cannot drop trigger ${trigger.name} because other objects depend on it`,
      {
        detail: `workflow ${workflow.name} depends on trigger ${trigger.name}`,
      },
    );
  }
  if (trigger.parent === STORE_ID) await fileStoreWriter(context);
  await transaction.remove(trigger.id);
}

async function watchedFolder({ env }: StatementContext, folder: string): Promise<string> {
  if (!isSuperuser(env.catalog, env.user.id)) {
    throw new PgError('insufficient_privilege', 'must be superuser to watch a folder of the server');
  }
  if (!isAbsolute(folder)) throw invalid(`the folder "${folder}" must be an absolute path`);
  const status = await stat(folder).catch(() => undefined);
  if (!status?.isDirectory()) throw new PgError('undefined_file', `"${folder}" is not a folder on the server`);
  return realpath(folder);
}

async function createWorkflow(
  context: StatementContext,
  name: Text,
  names: readonly Text[] | null,
  every: Interval | null,
  folder: Text,
  description: Text,
): Promise<void> {
  const { catalog, database, transaction } = context.env;
  const task = newTask(context, 'workflow', name, description);
  if (!names?.length) throw invalid('a workflow needs at least one step');
  const steps = names.map((step) => requireTrigger(catalog, database.id, required(step, 'steps')).id);
  const everyMs = every ? (every.months * 30 + every.days) * 86_400_000 + Number(every.micros / 1000n) : undefined;
  if (everyMs !== undefined && everyMs < SHORTEST_INTERVAL_MS)
    throw invalid(`a workflow cannot run more often than every ${SHORTEST_INTERVAL_MS} ms`);
  const watched = folder === null ? undefined : await watchedFolder(context, folder);
  await fileStoreWriter(context);
  await transaction.put({ ...task, type: 'workflow', subtype: 'workflow', steps, everyMs, folder: watched });
}

async function dropWorkflow(context: StatementContext, name: Text): Promise<void> {
  const { catalog, database, transaction, user } = context.env;
  const workflow = catalog.find(database.id, required(name, 'name'), 'workflow');
  if (!workflow) throw new PgError('undefined_object', `workflow "${name!}" does not exist`);
  requireOwner(catalog, user.id, workflow);
  if (workflow.folder) await forgetHandledFiles(await fileStoreWriter(context), workflow.id);
  await transaction.remove(workflow.id);
}

async function savedQuery(context: StatementContext, name: string): Promise<readonly bigint[]> {
  const trigger = requireTrigger(context.env.catalog, context.env.database.id, name);
  if (trigger.subtype !== 'query') throw new PgError('wrong_object_type', `trigger "${name}" is not a saved query`);
  return (await runTrigger(trigger, null, context)) ?? [];
}

async function startMarker(context: StatementContext, name: Text, detail: Text): Promise<bigint> {
  const { database, transaction, user } = context.env;
  requireCreator(context, 'marker');
  const marker = { subtype: 'timer', name: required(name, 'name'), parent: database.id, owner: user.id };
  return BigInt((await addMarker(transaction, { ...marker, started: Date.now(), detail: detail ?? undefined })).id);
}

async function finishMarker({ env }: StatementContext, id: bigint | null, rows: bigint | null): Promise<Interval> {
  const marker = env.catalog.get(Number(required(id, 'id')));
  if (marker?.type !== 'marker') throw new PgError('undefined_object', `marker ${id!} does not exist`);
  requireOwner(env.catalog, env.user.id, marker);
  if (marker.finished !== undefined)
    throw new PgError('object_not_in_prerequisite_state', `marker ${id!} is finished already`);
  const finished = Date.now();
  await env.transaction.put({ ...marker, finished, rows: rows === null ? undefined : Number(rows) });
  return { months: 0, days: 0, micros: BigInt(finished - marker.started) * 1000n };
}

const run = (context: StatementContext, name: Text, ids: Given): Promise<Ids> =>
  runNamed(context, required(name, 'name'), ids && ids.filter((id) => id !== null));

const DESCRIPTION = 'description text = null';
const ZONE_RULES =
  'accept text[] = null, tags jsonb = null, add_to text = null, load_into text = null, definition text = null';

export const workflowRoutines: readonly Routine[] = [
  functionWithEffects('didgets.start_marker(name text, detail text = null) -> int8', WRITES_WITH_NULLS, startMarker),
  functionWithEffects('didgets.finish_marker(id int8, rows int8 = null) -> interval', WRITES_WITH_NULLS, finishMarker),
  procedure(
    `didgets.create_trigger(name text, sql text = null, refresh text = null, ${DESCRIPTION})`,
    WRITES,
    createTrigger,
  ),
  procedure(`didgets.create_drop_zone(name text, ${ZONE_RULES}, ${DESCRIPTION})`, WRITES, createDropZone),
  procedure(`didgets.save_query(name text, sql text, ${DESCRIPTION})`, WRITES, saveQuery),
  procedure('didgets.drop_trigger(name text)', WRITES, dropTrigger),
  procedure(
    `didgets.create_workflow(name text, steps text[], every interval = null, folder text = null, ${DESCRIPTION})`,
    WRITES,
    createWorkflow,
  ),
  procedure('didgets.drop_workflow(name text)', WRITES, dropWorkflow),
  procedure('didgets.run(name text, ids int8[] = null)', WRITES, async (context, name, ids) => {
    await run(context, name, ids);
  }),
  functionWithEffects('didgets.run_ids(name text, ids int8[] = null) -> int8[]', WRITES_WITH_NULLS, run),
  functionWithEffects(
    'didgets.saved_query(name text) -> setof (id int8)',
    { volatility: 'stable', strict: true },
    savedQuery,
  ),
  fn('didgets.accepts(drop_zone text, file_name text) -> bool', {
    volatility: 'stable',
    prepare:
      ({ env }) =>
      (zone: string, name: string) => {
        const store = new FileStore(env, env.user.id);
        return accepts(store, requireDropZone(store, env.database.id, zone))(name);
      },
  }),
];
