import {
  Bookmark,
  Cable,
  ChartColumn,
  ChevronDown,
  ChevronRight,
  Ellipsis,
  KeyRound,
  Layers,
  Ruler,
  Table2,
  type LucideIcon,
} from 'lucide-react';
import { useContext, useEffect, useRef, useState, type ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { CatalogContext, useCatalog, type Relation } from '../catalog.js';
import { startImport } from '../import/import-state.js';
import { addressOf } from '../navigation.js';
import { IconButton, SearchBox } from '../ui/controls.js';
import { Awaited } from '../ui/feedback.js';
import { useDrop } from '../ui/layout.js';
import { arrowKeys, menuOf } from '../ui/overlays.js';
import { brief } from '../words.js';
import { openRelation } from './load-tab.js';
import { relationMenu } from './relation-menu.js';
import { RowCountsContext } from './row-counts.js';
import { isListedAsTable, savedQueriesByTable } from './saved-queries.js';
import { insertIntoEditor } from './sql-editor.js';
import { tabOf, useTabs } from './tabs.js';

export const RELATION_ICONS: Readonly<Record<Relation['kind'], LucideIcon>> = {
  table: Table2,
  'materialized view': Table2,
  view: Bookmark,
  'foreign table': Table2,
  definition: Ruler,
};

const ITEMS_AT_ONCE = 60;
const ITEM_HEIGHT = 28;

export function SideBar(): ReactNode {
  const catalog = useContext(CatalogContext);
  const [words, setWords] = useState('');
  const matches = ({ label }: Relation): boolean => label.toLowerCase().includes(words.toLowerCase());
  return (
    <aside
      className="side-bar"
      aria-label="Database"
      onKeyDown={arrowKeys('input, summary, details[open] > div .name')}
    >
      <SearchBox label="Find a table" value={words} onChange={setWords} />
      <div className="tree">
        <Awaited of={catalog}>
          {({ relations, connectors }) => {
            const queries = savedQueriesByTable(relations);
            const queriesOf = (table: string): Relation[] => (queries.get(table) ?? []).filter(matches);
            const item = (relation: Relation): ReactNode => (
              <Item key={relation.sql} relation={relation} queries={queriesOf(relation.sql)} />
            );
            const items = (test: (relation: Relation) => boolean): ReactNode[] =>
              relations.filter((each) => test(each) && (matches(each) || queriesOf(each.sql).length > 0)).map(item);
            // A pulled table's menu opens its foreign table.
            const sources = new Set(relations.map(({ pulledFrom }) => pulledFrom));
            const none = (hint: ReactNode): ReactNode => (words ? 'Nothing matches.' : hint);
            return (
              <>
                <Group title="Tables" empty={none(<a href={addressOf('import')}>Import a file</a>)}>
                  {items(isListedAsTable)}
                </Group>
                <Group title="Saved queries" empty={none('A query of one table is kept under it, and any other here.')}>
                  {queriesOf('').map(item)}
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
      {props.children.length ? <Growing items={props.children} /> : <p className="muted">{props.empty}</p>}
    </details>
  );
}

/** Drawing a thousand items takes too long, so more are added whenever the end of the list comes near the screen. */
function Growing({ items }: { items: ReactNode[] }): ReactNode {
  const [count, setCount] = useState(ITEMS_AT_ONCE);
  const end = useRef<HTMLDivElement>(null);
  const left = Math.max(items.length - count, 0);
  useEffect(() => {
    if (!end.current) return undefined;
    const grow = ([entry]: IntersectionObserverEntry[]): void => {
      if (entry.isIntersecting) setCount(count + ITEMS_AT_ONCE);
    };
    const observer = new IntersectionObserver(grow, { root: end.current.closest('.tree'), rootMargin: '400px' });
    observer.observe(end.current);
    return () => observer.disconnect();
  }, [count, left > 0]);
  return (
    <>
      {items.slice(0, count)}
      {left > 0 && <div ref={end} style={{ height: left * ITEM_HEIGHT }} />}
    </>
  );
}

function RowCount({ id }: Pick<Relation, 'id'>): ReactNode {
  const rows = useContext(RowCountsContext)?.get(id);
  return rows !== undefined && <small>{brief(rows)}</small>;
}

function Item({ relation, queries = [] }: { relation: Relation; queries?: readonly Relation[] }): ReactNode {
  const { kind, label, name, columns, key, connector } = relation;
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
          <span className="clip">{connector || relation.chart ? name : label}</span>
        </button>
        <RowCount id={relation.id} />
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
      {queries.length > 0 && (
        <div className="queries" role="group" aria-label={`Saved queries of ${label}`}>
          {queries.map((view) => (
            <Item key={view.sql} relation={view} />
          ))}
        </div>
      )}
    </div>
  );
}
