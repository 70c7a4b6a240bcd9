import { quoteIdentifier } from '../../../types/identifiers.js';
import { tabStatistics } from '../charts/chart-view.js';
import { completeSettings } from '../charts/first-chart.js';
import { chartCommentSql } from '../charts/saved-chart.js';
import type { Choice } from '../ui/controls.js';
import { toast } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { change } from '../use-load.js';
import { chartSourceOf, tabSql } from './tab-sql.js';
import type { Tab } from './tab.js';

export function askSave(tab: Tab): void {
  const choices: Choice[] = [
    ['VIEW', 'A saved query: a view, always current'],
    ['TABLE', 'A table: a copy of these rows'],
  ];
  if (tab.display !== 'grid') choices.unshift(['CHART', 'A chart, always current']);
  ask({
    title: 'Save this result',
    verb: 'Save',
    questions: { name: { label: 'Name', placeholder: 'top_customers' }, kind: { label: 'As', choices } },
    async submit({ name, kind }) {
      const statements = await saveSql(tab, quoteIdentifier(name), kind);
      for (const sql of statements) await change({ sql, inEditor: tab.origin.inEditor });
      toast(`Saved ${name}`);
    },
  });
}

/** A chart reads its tables with the privileges of whoever looks at it. */
async function saveSql(tab: Tab, name: string, kind: string): Promise<string[]> {
  const columns = tab.columns.map((column) => quoteIdentifier(column.name)).join(', ');
  if (kind !== 'CHART' || tab.display === 'grid') return [`CREATE ${kind} ${name} (${columns}) AS ${tabSql(tab)}`];
  const settings = completeSettings(chartSourceOf(tab), await tabStatistics(tab), tab.display, tab.chart);
  return [
    `CREATE VIEW ${name} (${columns}) WITH (security_invoker = true) AS ${tabSql(tab)}`,
    chartCommentSql(name, { kind: tab.display, settings }),
  ];
}
