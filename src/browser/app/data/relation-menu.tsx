import { Bookmark, Cable, Code, Columns2, ListFilter, Ruler, Tag, Trash2 } from 'lucide-react';
import { query, sql } from '../api.js';
import type { Relation } from '../catalog.js';
import { askDefinition } from '../import/save-definition.js';
import { go } from '../navigation.js';
import { attempt } from '../ui/feedback.js';
import { confirm } from '../ui/forms.js';
import { openDialog, type MenuGroups } from '../ui/overlays.js';
import { openRelation } from './load-tab.js';
import { QueryBuilder } from './query-builder.js';
import { setEditorText } from './sql-editor.js';
import { closeTab, useTabs } from './tabs.js';

export function relationMenu(relation: Relation, relations: readonly Relation[]): MenuGroups {
  const source = relations.find((each) => each.sql === relation.pulledFrom);
  const { kind, label, sql: name } = relation;
  const editQuery = async (): Promise<void> => {
    const { rows } = await query(sql`SELECT pg_get_viewdef(${name}::regclass, true)`);
    const options = relation.chart ? ' WITH (security_invoker = true)' : '';
    setEditorText(`CREATE OR REPLACE VIEW ${name}${options} AS\n${rows[0][0]}`);
  };
  const closeItsTabs = (): void =>
    useTabs.getState().tabs.forEach(({ id, origin }) => origin.relation?.sql === name && closeTab(id));
  const drop = kind === 'definition' ? sql`CALL didgets.drop_definition(${name})` : { sql: `DROP ${kind} ${name}` };
  const loss =
    kind === 'table' ? 'The table and all of its rows are deleted for good.' : `The ${kind} is deleted for good.`;
  return [
    kind === 'definition'
      ? []
      : [
          { label: 'Open beside', icon: Columns2, run: () => openRelation(relation, true) },
          source && { label: 'Open at the source', icon: Cable, run: () => openRelation(source) },
          { label: 'Build a query…', icon: ListFilter, run: () => openDialog(<QueryBuilder table={relation} />) },
          { label: 'Query in the editor', icon: Code, run: () => setEditorText(`SELECT * FROM ${name}`) },
          kind === 'table' && { label: 'Save its definition…', icon: Ruler, run: () => askDefinition(name) },
          kind === 'view' && { label: 'Edit its query', icon: Bookmark, run: () => attempt(editQuery()) },
          { label: 'Tags and sets', icon: Tag, run: () => go('files', { id: relation.id! }) },
        ],
    [{ label: 'Drop…', icon: Trash2, danger: true, run: () => confirm('Drop', label, loss, drop, closeItsTabs) }],
  ];
}
