import { roleName, timestampOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { storeOf } from '../../catalog/didgets-schema/file-records.js';
import { fromRecords, live, type NamedRow } from '../../catalog/row-source.js';
import { fieldsOf } from '../../didgets/file-store/file-store-writer.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import type { TriggerDidget } from '../../didgets/file-store/records.js';
import { allTriggers } from '../../didgets/file-store/triggers.js';
import { hasRole } from '../../didgets/privileges.js';
import { T } from '../../types/builtin-types.js';
import { normalizeJsonb } from '../../types/json/index.js';
import { arrayOf } from '../../types/pg-type.js';
import { MARKERS, visibleMarkers } from './markers-relation.js';

const TEXTS = arrayOf(T.text);

function taskOf(trigger: TriggerDidget): NamedRow {
  if (trigger.subtype === 'refresh') return { target: trigger.target };
  if (trigger.subtype !== 'drop_zone') return { sql: trigger.sql };
  const { accept, tags, addTo, loadInto, definition } = trigger;
  return { accept, tags: tags && normalizeJsonb(JSON.stringify(tags)), add_to: addTo, load_into: loadInto, definition };
}

const TRIGGERS: DidgetsRelation = {
  number: 13,
  name: 'triggers',
  columns: fieldsOf({
    ...{ id: T.int8, name: T.text, kind: T.text, builtin: T.bool, owner: T.text, description: T.text, sql: T.text },
    ...{ target: T.text, accept: TEXTS, tags: T.jsonb, add_to: T.text, load_into: T.text, definition: T.text },
  }),
  source: fromRecords((env) =>
    allTriggers(storeOf(env), env.database.id).map((trigger) => ({
      id: trigger.id,
      name: trigger.name,
      kind: trigger.subtype,
      builtin: trigger.parent === STORE_ID,
      owner: roleName(env.catalog, trigger.owner),
      description: trigger.comment,
      ...taskOf(trigger),
    })),
  ),
};

const WORKFLOWS: DidgetsRelation = {
  number: 14,
  name: 'workflows',
  columns: fieldsOf({
    ...{ id: T.int8, name: T.text, steps: TEXTS, every: T.interval, folder: T.text, owner: T.text },
    ...{ description: T.text, last_run: T.timestamptz, last_error: T.text },
  }),
  source: live((env) => {
    const { catalog, database, user } = env;
    const runs = visibleMarkers(env).filter(({ step }) => step === undefined);
    const lastRuns = new Map(runs.map((marker) => [marker.parent, marker]));
    const workflows = catalog.children(database.id).filter((record) => record.type === 'workflow');
    return workflows.map(({ id, name, steps, everyMs, folder, owner, comment }) => ({
      ...{ id, name },
      steps: steps.map((step) => catalog.get(step)?.name ?? null),
      every: everyMs === undefined ? null : { months: 0, days: 0, micros: timestampOf(everyMs)! },
      folder: hasRole(catalog, user.id, owner) ? folder : null,
      owner: roleName(catalog, owner),
      description: comment,
      last_run: timestampOf(lastRuns.get(id)?.started),
      last_error: lastRuns.get(id)?.error,
    }));
  }),
};

export const WORKFLOW_RELATIONS = [MARKERS, TRIGGERS, WORKFLOWS];
