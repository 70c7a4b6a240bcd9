import { isTable } from '../../didgets/catalog.js';
import { hasRole } from '../../didgets/privileges.js';
import { T } from '../../types/builtin-types.js';
import { contentsOf, timestampOf } from '../../catalog/contents.js';
import { live } from '../../catalog/row-source.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { visibleMarkers } from '../workflows/markers-relation.js';

const PULLS = ['import', 'refresh', 'increment'];

/** Each table of the user's that was pulled from a source, and how fresh it is. */
export const IMPORTS: DidgetsRelation = {
  number: 2,
  name: 'imports',
  columns: [
    { name: 'schema', type: T.text },
    { name: 'name', type: T.text },
    { name: 'server', type: T.text },
    { name: 'last_success', type: T.timestamptz },
    { name: 'rows', type: T.int8 },
    { name: 'duration', type: T.interval },
    { name: 'warning', type: T.text },
    { name: 'error', type: T.text },
    { name: 'failed_at', type: T.timestamptz },
    { name: 'refresh_every', type: T.text },
    { name: 'cursor_column', type: T.text },
  ],
  source: live((env) => {
    const { catalog, user } = env;
    const pulls = visibleMarkers(env).filter(({ subtype }) => PULLS.includes(subtype));
    const latest = new Map(pulls.map((marker) => [marker.parent, marker]));
    const successes = new Map(pulls.flatMap((marker) => (marker.error === undefined ? [[marker.parent, marker]] : [])));
    return contentsOf(env)
      .relations.filter(isTable)
      .filter(({ record }) => record.pulledFrom && hasRole(catalog, user.id, record.owner))
      .map(({ id, name, schema, record: { pulledFrom, options } }) => {
        const [last, success] = [latest.get(id), successes.get(id)];
        const servers = pulledFrom!.dependencies.flatMap((dependency) => {
          const view = catalog.get(dependency.id);
          return view?.type === 'view' && view.subtype === 'connector' ? catalog.get(view.connector)!.name : [];
        });
        return {
          schema: schema.name,
          name,
          server: [...new Set(servers)].join(', ') || null,
          last_success: timestampOf(success?.finished),
          rows: success?.rows,
          duration: success && { months: 0, days: 0, micros: timestampOf(success.finished! - success.started)! },
          warning: success?.detail,
          error: last?.error,
          failed_at: last === success ? null : timestampOf(last?.finished),
          refresh_every: options?.refresh_every ?? schema.refreshEvery,
          cursor_column: options?.cursor_column,
        };
      });
  }),
};
