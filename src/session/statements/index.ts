import type { DiscardStmt } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { copyHandler } from '../../commands/copy/index.js';
import { explainHandler } from '../../commands/explain/index.js';
import type { Feature } from '../feature.js';
import type { SessionState } from '../session-state.js';
import type { StatementHandler, StatementHandlers } from '../../executor/statement.js';
import { setConstraintsHandler } from './constraints.js';
import { cursorHandlers } from './cursors.js';
import { prepareHandlers } from './prepare.js';
import { dropTemporaryObjects } from './temporary.js';
import { setHandler, showHandler } from './variables.js';

export const commandsFeature: Feature = {
  handlers: { VariableShowStmt: showHandler, ExplainStmt: explainHandler, ConstraintsSetStmt: setConstraintsHandler },
};

/** The statements that act on the session itself. */
export function commandHandlers(session: SessionState): StatementHandlers {
  return {
    ...prepareHandlers(session),
    ...cursorHandlers(session),
    VariableSetStmt: setHandler(session),
    DiscardStmt: discardHandler(session),
    CopyStmt: copyHandler(session.login.copy),
  };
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
