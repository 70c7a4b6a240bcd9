import {
  ArrowLeft,
  ArrowRight,
  ChartColumn,
  Ellipsis,
  Filter,
  MoveHorizontal,
  Plus,
  Share2,
  Trash2,
  X,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { sql } from '../api.js';
import { useCatalog, type Relation } from '../catalog.js';
import { addressOf, go, usePlace } from '../navigation.js';
import { Button, IconButton } from '../ui/controls.js';
import { attempt, Awaited, Empty, toast } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { menuOf, type MenuGroups } from '../ui/overlays.js';
import { change, useLoad, useSelect } from '../use-load.js';
import { readLayout, writeLayout, type Layout } from './layout.js';
import { SharedFilter } from './shared-filter.js';
import { Tile, type FilterValue } from './tile.js';
import { useTableChanges } from './use-table-changes.js';

export function Dashboard({ view }: { view: Relation }): ReactNode {
  const layout = useLoad(view.sql, (signal) => readLayout(view.sql, signal));
  return <Awaited of={layout}>{(found) => <Tiles view={view} layout={found} />}</Awaited>;
}

function Tiles({ view, layout }: { view: Relation; layout: Layout }): ReactNode {
  const { parameters } = usePlace();
  const saved = useCatalog().relations.filter(({ chart }) => chart);
  const chartNamed = (name: string): Relation | undefined => saved.find((each) => each.sql === name);
  const charts = layout.tiles.flatMap(({ chart }) => chartNamed(chart) ?? []);
  const version = useTableChanges(charts);
  const owner = useSelect(
    sql`SELECT 1 FROM pg_class WHERE oid = ${view.sql}::regclass AND pg_has_role(relowner, 'USAGE')`,
  );
  const owned = !!owner.value?.length;

  const values = layout.filters.map((column): FilterValue => [column, parameters[`where.${column}`] ?? '']);
  const filters = values.filter(([, value]) => value);
  const setFilter = (column: string) => (value: string) => {
    const next = [...filters.filter(([name]) => name !== column), ...(value ? [[column, value]] : [])];
    const where = Object.fromEntries(next.map(([name, text]) => [`where.${name}`, text]));
    location.replace(addressOf('dashboards', { name: view.sql, ...where }));
  };
  return (
    <>
      <div className="dashboard-filters">
        {values.map(([column, value]) => (
          <SharedFilter key={column} column={column} charts={charts} value={value} onChange={setFilter(column)} />
        ))}
        <span className="grow" />
        {owned && (
          <div className="row">
            <Button icon={Plus} disabled={!saved.length} onClick={() => askChart(view, layout, saved)}>
              Add a chart
            </Button>
            <IconButton icon={Ellipsis} label="More" onClick={menuOf(() => dashboardMenu(view, layout, charts))} />
          </div>
        )}
      </div>
      {!layout.tiles.length && (
        <Empty icon={ChartColumn} title="No charts yet" text="Save a chart on the Data page, then add it here." />
      )}
      <div className="dashboard">
        {layout.tiles.map(({ chart, wide }, at) => (
          <Tile
            key={`${at} ${chart}`}
            name={chart}
            view={chartNamed(chart)}
            wide={wide}
            filters={filters}
            version={version}
            menu={owned ? () => tileMenu(view, layout, at) : undefined}
          />
        ))}
      </div>
    </>
  );
}

function askChart(view: Relation, layout: Layout, saved: readonly Relation[]): void {
  ask({
    title: 'Add a chart',
    verb: 'Add',
    questions: { chart: { label: 'Chart', choices: saved.map((each) => [each.sql, each.label] as const) } },
    submit: ({ chart }) => writeLayout(view.sql, { ...layout, tiles: [...layout.tiles, { chart, wide: false }] }),
  });
}

function tileMenu(view: Relation, layout: Layout, at: number): MenuGroups {
  const tile = layout.tiles[at];
  const others = layout.tiles.toSpliced(at, 1);
  const arrange = (tiles: Layout['tiles']) => () => attempt(writeLayout(view.sql, { ...layout, tiles }));
  const resized = layout.tiles.with(at, { ...tile, wide: !tile.wide });
  return [
    [
      at > 0 && { label: 'Move earlier', icon: ArrowLeft, run: arrange(others.toSpliced(at - 1, 0, tile)) },
      at < others.length && { label: 'Move later', icon: ArrowRight, run: arrange(others.toSpliced(at + 1, 0, tile)) },
      { label: tile.wide ? 'Make it narrow' : 'Make it wide', icon: MoveHorizontal, run: arrange(resized) },
    ],
    [{ label: 'Remove', icon: X, run: arrange(others) }],
  ];
}

function dashboardMenu(view: Relation, layout: Layout, charts: readonly Relation[]): MenuGroups {
  const setFilters = (filters: readonly string[]): Promise<void> => writeLayout(view.sql, { ...layout, filters });
  const columns = new Set(charts.flatMap((chart) => chart.columns.map(({ name }) => name)));
  const choices = [...columns].filter((name) => !layout.filters.includes(name));
  const askFilter = (): void =>
    ask({
      title: 'Add a filter',
      verb: 'Add',
      questions: { column: { label: 'Column', choices, help: 'It filters each chart that has this column.' } },
      submit: ({ column }) => setFilters([...layout.filters, column]),
    });
  const removals = layout.filters.map((column) => ({
    label: `Remove the filter on ${column}`,
    icon: X,
    run: () => attempt(setFilters(layout.filters.filter((each) => each !== column))),
  }));
  const drop = (): void =>
    confirm('Drop', view.label, 'Its charts stay.', { sql: `DROP VIEW ${view.sql}` }, () => go('dashboards'));
  return [
    [choices.length > 0 && { label: 'Add a filter…', icon: Filter, run: askFilter }, ...removals],
    [{ label: 'Share…', icon: Share2, run: () => askShare(view, charts) }],
    [{ label: 'Drop…', icon: Trash2, danger: true, run: drop }],
  ];
}

function askShare(view: Relation, charts: readonly Relation[]): void {
  const names = [view, ...charts].map((each) => each.sql).join(', ');
  ask({
    title: `Share ${view.label}`,
    verb: 'Share',
    text: 'The role may then open this dashboard and its present charts. It sees only the rows that it may read itself.',
    questions: { role: { label: 'Role' } },
    async submit({ role }) {
      await change({ sql: `GRANT SELECT ON ${names} TO ${quoteIdentifier(role)}` });
      toast(`Shared with ${role}`);
    },
  });
}
