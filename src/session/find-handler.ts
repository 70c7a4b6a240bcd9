import type { Node } from '@pgsql/types';
import type { StatementHandler, StatementHandlers } from '../executor/statement.js';
import { kindOf, nodeAs } from '../planner/parse/syntax.js';
import { unsupported, type PgError } from '../types/pg-error.js';
import { statementName } from './statement-names.js';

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
    refusal: () => unsupported(statementName(kind)),
  };
}
