import {
  Bookmark,
  Cable,
  ChartColumn,
  ChevronDown,
  ChevronRight,
  Code,
  Columns2,
  Ellipsis,
  KeyRound,
  Layers,
  ListFilter,
  Ruler,
  Table2,
  Trash2,
  type LucideIcon,
} from 'lucide-react';
import { useContext, useState, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { query, sql } from '../api.js';
import { CatalogContext, useCatalog, type Relation } from '../catalog.js';
import { askDefinition } from '../import/save-definition.js';
import { startImport } from '../import/import-state.js';
import { addressOf } from '../navigation.js';
import { IconButton, SearchBox } from '../ui/controls.js';
import { attempt, Awaited } from '../ui/feedback.js';
import { confirm } from '../ui/forms.js';
import { useDrop } from '../ui/layout.js';
import { arrowKeys, menuOf, openDialog, type MenuGroups } from '../ui/overlays.js';
import { brief } from '../words.js';
import { openRelation } from './load-tab.js';
import { QueryBuilder } from './query-builder.js';
import { insertIntoEditor, setEditorText } from './sql-editor.js';
import { closeTab, tabOf, useTabs } from './tabs.js';

export const RELATION_ICONS: Readonly<Record<Relation['kind'], LucideIcon>> = {
  table: Table2,
  'materialized view': Table2,
  view: Bookmark,
  'foreign table': Table2,
  definition: Ruler,
};

export function SideBar(): ReactNode {
  const catalog = useContext(CatalogContext);
  const [words, setWords] = useState('');
  const matches = ({ label }: Relation): boolean => label.toLowerCase().includes(words.toLowerCase());
  return (
    <aside
      className="side-bar"
      aria-label="Database"
      onKeyDown={arrowKeys('input, summary, details[open] > * > .item > .name')}
    >
      <SearchBox label="Find a table" value={words} onChange={setWords} />
      <div className="tree">
        <Awaited of={catalog}>
          {({ relations, connectors }) => {
            const items = (test: (relation: Relation) => boolean): ReactNode[] =>
              relations
                .filter((each) => test(each) && matches(each))
                .map((each) => <Item key={each.sql} relation={each} />);
            // A pulled table's menu opens its foreign table.
            const sources = new Set(relations.map(({ pulledFrom }) => pulledFrom));
            const none = (hint: ReactNode): ReactNode => (words ? 'Nothing matches.' : hint);
            return (
              <>
                <Group title="Tables" empty={none(<a href={addressOf('import')}>Import a file</a>)}>
                  {items(({ kind }) => kind === 'table' || kind === 'materialized view')}
                </Group>
                <Group title="Saved queries" empty={none('Save a result to keep its query.')}>
                  {items(({ kind, chart, dashboard }) => kind === 'view' && !chart && !dashboard)}
                </Group>
                <Group title="Charts" empty={none('Save a chart to keep it.')}>
                  {items(({ chart }) => chart !== undefined)}
                </Group>
                <Group title="Connectors" empty={<a href={addressOf('connectors')}>Connect a database</a>}>
                  {connectors.map(({ name }) => (
                    <Group key={name} title={name} icon={Cable} empty={none('Its pulled tables are under Tables.')}>
                      {items((each) => each.connector === name && !sources.has(each.sql))}
                    </Group>
                  ))}
                </Group>
                <Group title="Definitions" empty={none('Save one from a table or an import.')}>
                  {items(({ kind }) => kind === 'definition')}
                </Group>
              </>
            );
          }}
        </Awaited>
      </div>
    </aside>
  );
}

function Group(props: { title: string; icon?: LucideIcon; empty: ReactNode; children: ReactNode[] }): ReactNode {
  return (
    <details open>
      <summary>
        {props.icon && <props.icon />}
        <span className="clip grow">{props.title}</span>
        <ChevronDown />
      </summary>
      {props.children.length ? props.children : <p className="muted">{props.empty}</p>}
    </details>
  );
}

function Item({ relation }: { relation: Relation }): ReactNode {
  const { kind, label, name, rows, columns, key, connector } = relation;
  const [open, setOpen] = useState(false);
  const current = useTabs(({ current: id }) => tabOf(id ?? 0)?.origin.relation?.sql === relation.sql);
  const drop = useDrop((files) => startImport(files, relation));
  const { relations } = useCatalog();
  const Icon = relation.chart ? ChartColumn : RELATION_ICONS[kind];
  return (
    <div>
      <div className="item" aria-current={current} {...(kind === 'table' || kind === 'definition' ? drop : {})}>
        <IconButton
          icon={open ? ChevronDown : ChevronRight}
          label={`Columns of ${label}`}
          aria-expanded={open}
          tabIndex={-1}
          onClick={() => setOpen(!open)}
        />
        <button
          className="name"
          title={kind === 'definition' ? 'Drop a file here to load it with this definition' : label}
          onClick={({ shiftKey }) => (kind === 'definition' ? setOpen(!open) : openRelation(relation, shiftKey))}
          onKeyDown={(event) => /^Arrow(Left|Right)$/.test(event.key) && setOpen(event.key === 'ArrowRight')}
        >
          <Icon />
          <span className="clip">{connector ? name : label}</span>
        </button>
        {rows !== undefined && <small>{brief(rows)}</small>}
        <IconButton
          icon={Ellipsis}
          label={`Menu of ${label}`}
          onClick={menuOf(() => relationMenu(relation, relations))}
        />
      </div>
      {open &&
        columns.map((column) => (
          <button
            key={column.name}
            className="column"
            title="Put its name in the editor"
            onClick={() => insertIntoEditor(quoteIdentifier(column.name))}
          >
            <span className="clip">{column.name}</span>
            {key.includes(column.name) && <KeyRound aria-label="primary key" />}
            {column.type.endsWith('[]') && <Layers aria-label="3D" />}
            <small className="clip">{column.type}</small>
          </button>
        ))}
    </div>
  );
}

function relationMenu(relation: Relation, relations: readonly Relation[]): MenuGroups {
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
        ],
    [{ label: 'Drop…', icon: Trash2, danger: true, run: () => confirm('Drop', label, loss, drop, closeItsTabs) }],
  ];
}
