import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import type { ColumnInfo } from '../../protocol.js';
import { follow } from '../api.js';
import { toast } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { podChanged } from '../use-load.js';

/** Saves the shape of a table, named as SQL, or of a temporary one that has these columns. */
export function askDefinition(source: string | readonly ColumnInfo[]): void {
  const declare = ({ name, type }: ColumnInfo): string => `${quoteIdentifier(name)} ${type}`;
  const [before, table] =
    typeof source === 'string'
      ? ['', source]
      : [`CREATE TEMP TABLE shape (${source.map(declare).join()});`, 'pg_temp.shape'];
  ask({
    title: 'Save the definition',
    verb: 'Save',
    text: 'Drop a later file onto it to get a table with the same columns and types.',
    questions: { name: { label: 'Name' } },
    async submit({ name }) {
      const names = [quoteIdentifier(name), table].map(quoteLiteral).join();
      await follow('run', { sql: `${before} CALL didgets.save_definition(${names})` }, () => undefined);
      podChanged();
      toast(`Saved ${name}`);
    },
  });
}
