/** Has extractions, `@>` and simple JSON paths read a jsonb column's member columns in the place of its documents. */

import type { DocumentColumn } from './member-rewriter.js';
import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import { memberColumnsOf } from '../../didgets/member-columns/member-column.js';
import { MemberFacts } from '../../didgets/member-columns/member-facts.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import type { Row } from '../../types/value.js';
import type { Query, Source } from '../tree/query.js';
import { transformer } from '../tree/traverse.js';
import { MemberRewriter } from './member-rewriter.js';

/** It asks which members some row leaves unknown, so its result holds only for this statement's snapshot. */
export async function useMemberColumns(query: Query, env: Environment, parameters: Row): Promise<Query> {
  const { catalog } = env;
  const documents = documentsIn(query, catalog);
  if (documents.size === 0) return query;
  const rewriter = new MemberRewriter(documents, parameters);
  rewriter.query(query);
  if (rewriter.uses.size === 0) return query;
  for (const use of rewriter.uses.values()) {
    const facts = new MemberFacts(use.table.relation, use.member, env.transaction);
    use.isComplete = !(await (use.isExact ? facts.hasGaps() : facts.hasUnknown()));
    if (use.slot.type.kind === 'numeric') use.digits = await facts.digits();
  }
  if (env.catalog !== catalog) throw new StaleCatalog();
  return rewriter.query(query);
}

/** By slot id. A table whose few rows are found by a value index has nothing to gain. */
function documentsIn(query: Query, catalog: Catalog): Map<number, DocumentColumn> {
  const documents = new Map<number, DocumentColumn>();
  const note = (table: Source): undefined => {
    if (table.kind !== 'table' || table.byValue?.from || table.byValue?.way === 'keys' || table.byValue?.rows === 1)
      return;
    table.relation.columns.forEach((column, at) => {
      const members = column.type.kind === 'jsonb' ? memberColumnsOf(catalog, column) : [];
      if (members.length > 0) documents.set(table.columns[at].id, { table, members });
    });
  };
  transformer({ source: note }).query(query);
  return documents;
}
