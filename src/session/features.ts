import type { Node } from '@pgsql/types';
import { kindOf, nodeAs } from '../planner/parse/syntax.js';
import type { Routine } from '../functions/registry/routine.js';
import { unsupported, type PgError } from '../types/pg-error.js';
import { commandHandlers, commandsFeature } from './statements/index.js';
import { ddlFeature } from '../commands/ddl/index.js';
import type { Feature, SessionRoutine } from './feature.js';
import { foreignFeature } from '../features/sync/index.js';
import { liveFeature } from '../features/live/index.js';
import { locksFeature } from '../commands/locks/index.js';
import { maintenanceFeature } from '../commands/maintenance/backup.js';
import type { BulkRoutine } from '../executor/bulk-calls.js';
import { queryHandlers } from '../executor/handlers.js';
import type { SessionState } from './session-state.js';
import type { StatementHandler, StatementHandlers } from '../executor/statement.js';
import { storeFeature } from '../features/files/index.js';

/** In the order of their work before a commit: triggers write, and word indexes follow. */
export function features(): Feature[] {
  return [
    { handlers: queryHandlers },
    commandsFeature,
    locksFeature,
    ddlFeature,
    foreignFeature,
    maintenanceFeature,
    liveFeature,
    storeFeature,
  ];
}

export function handlersFor(session: SessionState): StatementHandlers {
  return Object.assign(commandHandlers(session), ...features().map(({ handlers }) => handlers)) as StatementHandlers;
}

export function bulkRoutineBody({ schema, name }: Routine): BulkRoutine | undefined {
  return features().flatMap(({ bulkRoutines }) => bulkRoutines?.[`${schema}.${name}`] ?? [])[0];
}

export function routineBody({ schema, name }: Routine): SessionRoutine {
  const body = features().find(({ routines }) => routines?.[`${schema}.${name}`])?.routines?.[`${schema}.${name}`];
  if (!body) throw unsupported(`${schema}.${name}`);
  return body;
}

/** SELECT INTO is another spelling of CREATE TABLE AS. The clause stands on the leftmost SELECT. */
function withoutSelectInto(node: Node): Node {
  const query = nodeAs(node, 'SelectStmt');
  let leftmost = query;
  while (leftmost?.larg) leftmost = leftmost.larg;
  if (!leftmost?.intoClause) return node;
  const stripped = (select: NonNullable<typeof query>): NonNullable<typeof query> =>
    select.larg ? { ...select, larg: stripped(select.larg) } : { ...select, intoClause: undefined };
  return {
    CreateTableAsStmt: {
      query: { SelectStmt: stripped(query!) },
      into: leftmost.intoClause,
      objtype: 'OBJECT_TABLE',
      is_select_into: true,
    },
  };
}

export function findHandler(
  handlers: StatementHandlers,
  given: Node,
): { handler?: StatementHandler<unknown>; statement: unknown; refusal: () => PgError } {
  const node = withoutSelectInto(given);
  const kind = kindOf(node);
  return {
    handler: handlers[kind] as StatementHandler<unknown> | undefined,
    statement: nodeAs(node, kind),
    refusal: () =>
      unsupported(
        kind
          .replace(/Stmt$/, '')
          .replace(/Trig$/, 'Trigger')
          .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
          .toUpperCase(),
      ),
  };
}
