import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import type { ColumnInfo } from '../../protocol.js';
import { sql } from '../api.js';
import { columnsSql } from '../schema/column-drafts.js';
import { toast } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { change, changeAll } from '../use-load.js';

/** A definition is saved from a table, so a temporary one is made with these columns. */
export function createDefinition(name: string, columns: string): Promise<void> {
  return changeAll([
    `CREATE TEMP TABLE shape (${columns})`,
    `CALL didgets.save_definition(${quoteLiteral(quoteIdentifier(name))}, 'pg_temp.shape')`,
  ]);
}

/** Saves the shape of a table, named as SQL, or these columns. */
export function askDefinition(source: string | readonly ColumnInfo[]): void {
  ask({
    title: 'Save the definition',
    verb: 'Save',
    text: 'Drop a later file onto it to get a table with the same columns and types.',
    questions: { name: { label: 'Name' } },
    async submit({ name }) {
      if (typeof source !== 'string') await createDefinition(name, columnsSql(source));
      else await change(sql`CALL didgets.save_definition(${quoteIdentifier(name)}, ${source})`);
      toast(`Saved ${name}`);
    },
  });
}
