import { ask } from '../ui/forms.js';
import { openTab } from './load-tab.js';
import { filteredSql } from './tab-sql.js';
import type { Tab } from './tab.js';
import { useTabs } from './tabs.js';

const OPERATIONS = [
  ['INTERSECT', 'And: the rows in both'],
  ['UNION', 'Or: the rows in either'],
  ['EXCEPT', 'Minus: the rows in this one only'],
] as const;

/** The other open results that have as many columns, and whose queries stand alone. */
export function combinable(tab: Tab): Tab[] {
  const fits = ({ id, origin, columns }: Tab): boolean =>
    id !== tab.id && origin.repeatable && !origin.uses.length && columns.length === tab.columns.length;
  return useTabs.getState().tabs.filter(fits);
}

export function askCombine(tab: Tab): void {
  const others = combinable(tab);
  const choices = others.map(({ title, filters }, at) => {
    const label = [title, ...filters.map((filter) => filter.label)].join(', ');
    return [String(at), label] as const;
  });
  ask({
    title: `Combine ${tab.title}`,
    verb: 'Combine',
    text: 'Columns are matched by position, and equal rows count once.',
    questions: { operation: { label: 'By', choices: OPERATIONS }, at: { label: 'With', choices } },
    submit({ operation, at }) {
      const other = others[Number(at)];
      const sql = `${filteredSql(tab)}\n${operation}\n${filteredSql(other)}`;
      const inEditor = tab.origin.inEditor ?? other.origin.inEditor;
      const title = `${tab.title} ${operation.toLowerCase()} ${other.title}`;
      openTab({ title, origin: { sql, uses: [], inEditor, repeatable: true } });
    },
  });
}
