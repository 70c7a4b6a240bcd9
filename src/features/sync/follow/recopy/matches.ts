import { typeReference } from '../../../../commands/ddl/tables/edit.js';
import { columnDefinition } from '../../../../commands/foreign/define-foreign-table.js';
import { Draft } from '../../../../commands/foreign/draft.js';
import type { StatementContext } from '../../../../executor/statement.js';
import type { PgType } from '../../../../types/pg-type.js';
import type { CopiedColumn, CopiedTable } from '../../import/copy.js';
import { draftLabels } from '../../refresh/match-source.js';
import { columnNamed, type Copy, type CopyColumn } from '../copies.js';

/** A column of the source, with the type that it needs here and what holds it so far. */
export interface Match {
  readonly fresh: CopiedColumn;
  readonly type: PgType;
  readonly known?: CopyColumn;
}

export function isRetyped({ known, type }: Match): boolean {
  return known !== undefined && (known.local.type.oid !== type.oid || known.local.type.typmod !== type.typmod);
}

/** Whether its values can be cast, and so still match rows by, after its type has changed. */
export function keepsValues({ known, type }: Match): boolean {
  const from = known!.local.type;
  return type.category === 'S' || (from.category === 'N' && type.category === 'N') || from.kind === type.kind;
}

/** An enum that has only gained labels gains them here. One that has changed otherwise is made anew. */
export async function matchColumns(copy: Copy, { columns }: CopiedTable, { env }: StatementContext): Promise<Match[]> {
  const draft = new Draft(env);
  const references = columns.map((fresh) => {
    const local = columnNamed(copy, fresh.source.name)?.local;
    const labels = fresh.source.enum;
    if (local && labels && !fresh.type) {
      draftLabels(local, labels, env.user.id, draft);
      const type = draft.catalog.type(typeReference(local.type))!;
      const isSame = JSON.stringify((type.element ?? type).labels) === JSON.stringify(labels.labels);
      if (isSame && !type.element === !fresh.source.type.element) return typeReference(type);
    }
    return columnDefinition(draft, copy.table.schema, fresh, 0).type;
  });
  await draft.publish();
  return columns.map((fresh, at) => ({
    fresh,
    type: env.catalog.type(references[at])!,
    known: columnNamed(copy, fresh.source.name),
  }));
}
