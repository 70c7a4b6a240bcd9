import type { LoadLink } from '../formats/load-link.js';
import { copyIn } from '../commands/copy/index.js';
import type { Session } from './session.js';
import type { StatementContext } from '../executor/statement.js';

/** For an import in this process that has a session to itself, and runs its own transaction. */
export function sessionLink(session: Session): LoadLink {
  return {
    query: async (sql, parameters) => (await session.query(sql, parameters)).rows,
    copy: async (sql, data) => void (await session.perform(sql, (context) => copyIn(sql, data, context))),
  };
}

/** For an import that is a part of a statement. */
export function statementLink(context: StatementContext): LoadLink {
  return {
    inStatement: true,
    query: (sql, parameters) => context.query(sql, parameters),
    copy: async (sql, data) => void (await copyIn(sql, data, context)),
  };
}
