import { LayoutDashboard, Plus } from 'lucide-react';
import { useContext, type ReactNode } from 'react';
import { CatalogContext, qualified } from '../catalog.js';
import { addressOf, go, usePlace } from '../navigation.js';
import { Button } from '../ui/controls.js';
import { Awaited, Empty } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { Page } from '../ui/layout.js';
import { Dashboard } from './dashboard.js';
import { createDashboard } from './layout.js';

export function DashboardsPage(): ReactNode {
  const catalog = useContext(CatalogContext);
  const { name } = usePlace().parameters;
  const dashboards = catalog.value?.relations.filter(({ dashboard }) => dashboard) ?? [];
  const view = name === undefined ? dashboards.at(0) : dashboards.find(({ sql }) => sql === name);
  const create = (
    <Button icon={Plus} onClick={askDashboard}>
      New dashboard
    </Button>
  );
  const missing = name === undefined ? 'No dashboards yet' : 'There is no such dashboard that you may read';
  return (
    <Page title={view?.name ?? 'Dashboards'} actions={create}>
      {dashboards.length > (view ? 1 : 0) && (
        <div className="row wrap dashboard-links">
          {dashboards.map(({ sql, label }) => (
            <a key={sql} href={addressOf('dashboards', { name: sql })} aria-current={sql === view?.sql}>
              {label}
            </a>
          ))}
        </div>
      )}
      <Awaited of={catalog}>
        {() => (view ? <Dashboard key={view.sql} view={view} /> : <Empty icon={LayoutDashboard} title={missing} />)}
      </Awaited>
    </Page>
  );
}

function askDashboard(): void {
  ask({
    title: 'New dashboard',
    verb: 'Create',
    questions: { name: { label: 'Name' } },
    async submit({ name }) {
      const view = qualified('public', name);
      await createDashboard(view);
      go('dashboards', { name: view });
    },
  });
}
