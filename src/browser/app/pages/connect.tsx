import type { ReactNode } from 'react';
import { useIdentity } from '../api.js';
import { Card, List, Page, Snippet } from '../ui/layout.js';

/** Leaves only characters that mean nothing to a URL or a shell. */
function encoded(name: string): string {
  return encodeURIComponent(name).replace(/[!'()*~]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
}

export function ConnectPage(): ReactNode {
  const { user, database, sqlPort } = useIdentity();
  const address = `${location.hostname}:${sqlPort}/${encoded(database)}`;
  const url = `postgres://${encoded(user)}@${address}`;
  const settings = [
    ['Driver', 'PostgreSQL'],
    ['Host', location.hostname],
    ['Port', String(sqlPort)],
    ['Database', database],
    ['User', user],
    ['Password', 'the one you logged in with'],
  ];
  return (
    <Page title="Connect" about="Clients see this pod as PostgreSQL 15. They need no driver of ours.">
      <div className="columns">
        <Card title="Settings">
          <List
            of={settings}
            columns={[
              ['Setting', ([name]) => name],
              [
                'Value',
                ([name, value]) =>
                  name === 'Password' ? <span className="muted">{value}</span> : <code>{value}</code>,
              ],
            ]}
          />
        </Card>
        <div className="stack">
          <Card title="psql" about="It asks for the password.">
            <Snippet text={`psql '${url}'`} />
          </Card>
          <Card
            title="DBeaver and other JDBC tools"
            about="Make a new PostgreSQL connection, and give it the settings or this URL."
          >
            <Snippet text={`jdbc:postgresql://${address}`} />
          </Card>
        </div>
      </div>
      <Card
        title="BI tools"
        about="Add a PostgreSQL data source with the settings above. Give the tool a role of its own that can only read:"
      >
        <Snippet
          text={[
            "CREATE ROLE reports LOGIN PASSWORD 'choose one';",
            'GRANT SELECT ON ALL TABLES IN SCHEMA public TO reports;',
            'ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO reports;',
          ].join('\n')}
        />
        <p className="muted">
          If the tool cannot read arrays, give it a view with one row for each value of a 3D column:
        </p>
        <Snippet text="CALL didgets.flatten('customers', 'phones');" />
      </Card>
    </Page>
  );
}
