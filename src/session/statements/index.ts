/** The statements that act on the session itself: transactions, settings, cursors and prepared statements. */

import type { DiscardStmt } from '@pgsql/types';
import { copyHandler } from '../../commands/copy/index.js';
import { commandHandlers } from '../../commands/index.js';
import { queryHandlers } from '../../executor/handlers.js';
import type { StatementHandler, StatementHandlers } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';
import type { SessionState } from '../session-state.js';
import { setConstraintsHandler } from './constraints.js';
import { cursorHandlers } from './cursors.js';
import { prepareHandlers } from './prepare.js';
import { alterDatabaseHandler, databaseSettingsHandler, roleSettingsHandler } from './saved-settings.js';
import { dropTemporaryObjects } from './temporary.js';
import { setHandler, showHandler } from './variables.js';

/** A handler for each kind of statement: the executor's, the commands', the session's own and the features'. */
export function handlersFor(session: SessionState): StatementHandlers {
  const handlers: StatementHandlers = {
    ...queryHandlers,
    ...commandHandlers,
    ...prepareHandlers(session),
    ...cursorHandlers(session),
    VariableSetStmt: setHandler(session),
    VariableShowStmt: showHandler,
    AlterRoleSetStmt: roleSettingsHandler,
    AlterDatabaseStmt: alterDatabaseHandler,
    AlterDatabaseSetStmt: databaseSettingsHandler,
    ConstraintsSetStmt: setConstraintsHandler,
    DiscardStmt: discardHandler(session),
    CopyStmt: copyHandler(session.login.copy),
  };
  for (const feature of session.sessions.features) Object.assign(handlers, feature.handlers);
  return handlers;
}

function discardHandler(session: SessionState): StatementHandler<DiscardStmt> {
  return {
    async run({ target = 'DISCARD_ALL' }, context) {
      if (target === 'DISCARD_ALL') {
        if (context.inTransactionBlock)
          throw new PgError('active_sql_transaction', 'DISCARD ALL cannot run inside a transaction block');
        session.settings.set('session_authorization', null, false);
        session.settings.resetAll();
        session.reset();
      }
      if (target === 'DISCARD_SEQUENCES') session.lastSequenceValues.clear();
      if (target === 'DISCARD_ALL' || target === 'DISCARD_TEMP') await dropTemporaryObjects(context);
      return { tag: target.replace('_', ' ') };
    },
  };
}
