import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell } from '../../protocol.js';
import { ask, confirm } from '../ui/forms.js';
import { change } from '../use-load.js';
import { counted } from '../words.js';
import { loadTab } from './load-tab.js';
import { literal } from './tab-sql.js';
import type { Tab } from './tab.js';

export function isEditable({ origin }: Tab): boolean {
  return origin.relation?.kind === 'table';
}

export function askRow({ id, title, origin, columns }: Tab): void {
  const questions = columns.map(({ name, type, many }) => ({
    label: name,
    optional: true,
    placeholder: many ? `${type}, as {one,two}` : type,
  }));
  ask({
    title: `Add a row to ${title}`,
    verb: 'Add',
    text: 'A column that is left empty gets its default.',
    questions: Object.fromEntries(questions.entries()),
    async submit(answers) {
      const names = columns.map(({ name }) => quoteIdentifier(name));
      const values = columns.map((_, at) => (answers[at] ? literal(answers[at]) : 'DEFAULT'));
      await change({ sql: `INSERT INTO ${origin.relation!.sql} (${names.join()}) VALUES (${values.join()})` });
      void loadTab(id);
    },
  });
}

/** For a table with a primary key. */
export function confirmDelete({ id, origin, columns }: Tab, rows: readonly (readonly Cell[])[]): void {
  const { sql: table, key, label } = origin.relation!;
  const positions = key.map((name) => columns.findIndex((column) => column.name === name));
  const keys = rows.map((row) => `(${positions.map((at) => literal(row[at])).join()})`);
  const sql = `DELETE FROM ${table} WHERE (${key.map(quoteIdentifier).join()}) IN (${keys.join()})`;
  confirm(
    'Delete',
    `${counted(rows.length, 'row')} of ${label}`,
    'This cannot be undone.',
    { sql },
    () => void loadTab(id),
  );
}
