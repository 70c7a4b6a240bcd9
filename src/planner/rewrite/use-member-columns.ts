/** Has extractions, `@>` and simple JSON paths read a jsonb column's member columns in the place of its documents. */

import { slotsProducedBy } from '../tree/slots.js';
import { inlineCtes } from './inline-ctes.js';
import type { DocumentColumn } from './member-rewriter.js';
import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import { memberColumnsOf } from '../../didgets/member-columns/member-column.js';
import { MemberFacts } from '../../didgets/member-columns/member-facts.js';
import { StaleCatalog } from '../../didgets/transaction.js';
import type { Row } from '../../types/value.js';
import type { Query, SubquerySource, TableSource, ViewSource } from '../tree/query.js';
import { transformer, type Mapper } from '../tree/traverse.js';
import { MemberRewriter } from './member-rewriter.js';

/** It asks which members some row leaves unknown, so its result holds only for this statement's snapshot. */
export async function useMemberColumns(given: Query, env: Environment, parameters: Row): Promise<Query> {
  const { catalog } = env;
  if (documentsIn(given, catalog).size === 0) return given;
  const query = inlineCtes(given, (body) => documentsIn(body, catalog).size > 0);
  const rewriter = new MemberRewriter(documentsIn(query, catalog), parameters);
  rewriter.query(query);
  if (rewriter.uses.size === 0) return given;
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
  const noteTable = (table: TableSource): void => {
    if (table.byValue?.from || table.byValue?.way === 'keys' || table.byValue?.rows === 1) return;
    table.relation.columns.forEach((column, at) => {
      const members = column.type.kind === 'jsonb' ? memberColumnsOf(catalog, column) : [];
      if (members.length > 0) documents.set(table.columns[at].id, { table, members, through: [] });
    });
  };
  const noteRelays = ({ query: inner, columns }: ViewSource | SubquerySource): void => {
    if (inner.kind !== 'select' || inner.grouping || inner.distinct) return;
    const own = new Set(inner.from.flatMap(slotsProducedBy));
    columns.forEach(({ id }, at) => {
      const { expression } = inner.targets[at];
      const document = expression.kind === 'column' && own.has(expression.slot.id) && documents.get(expression.slot.id);
      if (document) documents.set(id, { ...document, through: [...document.through, id] });
    });
  };
  const mapper: Mapper = transformer({
    source(source) {
      if (source.kind === 'table') noteTable(source);
      if (source.kind !== 'view' && source.kind !== 'subquery') return undefined;
      mapper.query(source.query);
      if (documents.size > 0) noteRelays(source);
      return source;
    },
  });
  mapper.query(query);
  return documents;
}
