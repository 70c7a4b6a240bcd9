import { KeyRound, Plus, Trash2, UserPlus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { sql, switchDatabase, useIdentity } from '../api.js';
import { items, qualified, useCatalog } from '../catalog.js';
import { addressOf } from '../navigation.js';
import { Button, Condition, IconButton } from '../ui/controls.js';
import { Empty } from '../ui/feedback.js';
import { ask, confirm } from '../ui/forms.js';
import { Card, List, Page } from '../ui/layout.js';
import { change, useSelect } from '../use-load.js';

type Row = Record<string, string>;

const ROLES = sql`SELECT r.rolname AS name, r.rolcanlogin AS login, r.rolsuper AS superuser,
    ARRAY(SELECT g.rolname::text FROM pg_auth_members m JOIN pg_roles g ON g.oid = m.roleid WHERE m.member = r.oid ORDER BY 1) AS groups
  FROM pg_roles r WHERE left(r.rolname, 3) <> 'pg_' ORDER BY 1`;

const GRANTS = sql`SELECT n.nspname AS schema, c.relname AS name, r.rolname AS role,
    string_agg(DISTINCT a.privilege_type, ', ' ORDER BY a.privilege_type) AS privileges
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace CROSS JOIN LATERAL aclexplode(c.relacl) a
    LEFT JOIN pg_roles r ON r.oid = a.grantee
  WHERE c.relkind IN ('r', 'p', 'm', 'v', 'f') AND a.grantee <> c.relowner AND pg_has_role(c.relowner, 'USAGE')
    AND n.nspname NOT IN ('pg_catalog', 'information_schema', 'didgets')
  GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`;

const DATABASES = sql`SELECT datname AS name, pg_get_userbyid(datdba) AS owner FROM pg_database
  WHERE datallowconn AND NOT datistemplate ORDER BY 1`;

const PRIVILEGES = [
  ['SELECT', 'Read'],
  ['SELECT, INSERT, UPDATE, DELETE', 'Read and write'],
] as const;

export function AccessPage(): ReactNode {
  const roles = useSelect<Row>(ROLES);
  const names = roles.value?.map(({ name }) => name) ?? [];
  const actions = ({ name }: Row): ReactNode => (
    <>
      <IconButton icon={UserPlus} label={`Add ${name} to a role`} onClick={() => askMembership(name, names)} />
      <IconButton icon={KeyRound} label={`Set the password of ${name}`} onClick={() => askPassword(name)} />
      <IconButton
        icon={Trash2}
        label={`Drop ${name}`}
        onClick={() => confirm('Drop', name, 'The role is deleted.', { sql: `DROP ROLE ${quoteIdentifier(name)}` })}
      />
    </>
  );
  return (
    <Page title="Access" about="Roles, what they may do with your tables, and the pod’s databases.">
      <Card title="Roles" actions={adder('New role', askRole)}>
        <List
          of={roles}
          columns={[
            ['Role', ({ name }) => name],
            ['Kind', kindOf, 'muted'],
            ['Member of', memberships, 'fill'],
            ['', actions, 'actions'],
          ]}
        />
      </Card>
      <Grants roles={names} />
      <Databases />
    </Page>
  );
}

function adder(label: string, onClick: () => void): ReactNode {
  return (
    <Button icon={Plus} onClick={onClick}>
      {label}
    </Button>
  );
}

function kindOf({ superuser, login }: Row): string {
  if (superuser === 't') return 'superuser';
  return login === 't' ? 'user' : 'group';
}

function memberships({ name, groups }: Row): ReactNode {
  const leave = (group: string) => () => {
    const request = { sql: `REVOKE ${quoteIdentifier(group)} FROM ${quoteIdentifier(name)}` };
    confirm('Remove', `${name} from ${group}`, 'It loses the privileges that it had as a member.', request);
  };
  return (
    <span className="row wrap">
      {items(groups).map((group) => (
        <Condition key={group} label={group} onRemove={leave(group)} />
      ))}
    </span>
  );
}

function askRole(): void {
  ask({
    title: 'New role',
    verb: 'Create',
    questions: {
      name: { label: 'Name' },
      password: { label: 'Password', secret: true, optional: true, help: 'Empty for a group, which cannot log in.' },
    },
    submit: ({ name, password }) =>
      change({ sql: `CREATE ROLE ${quoteIdentifier(name)}${password && ` LOGIN PASSWORD ${quoteLiteral(password)}`}` }),
  });
}

function askPassword(role: string): void {
  ask({
    title: `Password of ${role}`,
    verb: 'Save',
    questions: { password: { label: 'Password', secret: true } },
    submit: ({ password }) => change({ sql: `ALTER ROLE ${quoteIdentifier(role)} PASSWORD ${quoteLiteral(password)}` }),
  });
}

function askMembership(member: string, roles: readonly string[]): void {
  ask({
    title: `Add ${member} to a role`,
    verb: 'Add',
    questions: { role: { label: 'Role', suggestions: roles.filter((role) => role !== member) } },
    submit: ({ role }) => change({ sql: `GRANT ${quoteIdentifier(role)} TO ${quoteIdentifier(member)}` }),
  });
}

function Grants({ roles }: { roles: readonly string[] }): ReactNode {
  const grants = useSelect<Row>(GRANTS);
  const relations = useCatalog().relations.filter(({ kind }) => kind !== 'definition');
  const askGrant = (): void =>
    ask({
      title: 'Grant',
      verb: 'Grant',
      questions: {
        role: { label: 'To', choices: roles },
        privileges: { label: 'May', choices: PRIVILEGES },
        table: { label: 'On', choices: relations.map((each) => [each.sql, each.label] as const) },
      },
      submit: ({ role, privileges, table }) =>
        change({ sql: `GRANT ${privileges} ON ${table} TO ${quoteIdentifier(role)}` }),
    });
  const revoke = ({ schema, name, role }: Row): ReactNode => {
    const title = `${name} from ${role || 'everyone'}`;
    const request = { sql: `REVOKE ALL ON ${qualified(schema, name)} FROM ${role ? quoteIdentifier(role) : 'PUBLIC'}` };
    const run = (): void => confirm('Revoke', title, 'What was granted to other roles stays.', request);
    return <IconButton icon={X} label={`Revoke ${title}`} onClick={run} />;
  };
  return (
    <Card title="Grants" about="On the tables and views that you own." actions={adder('Grant', askGrant)}>
      <List
        of={grants}
        empty={<Empty icon={KeyRound} title="Nothing is granted" />}
        columns={[
          ['Table', ({ schema, name }) => `${schema}.${name}`],
          ['Role', ({ role }) => role || 'PUBLIC'],
          ['Privileges', ({ privileges }) => privileges, 'fill'],
          ['', revoke, 'actions'],
        ]}
      />
    </Card>
  );
}

function Databases(): ReactNode {
  const { user, database: current } = useIdentity();
  const databases = useSelect<Row>(DATABASES);
  const askDatabase = (): void =>
    ask({
      title: 'New database',
      verb: 'Create',
      questions: { name: { label: 'Name' } },
      submit: ({ name }) => change({ sql: `CREATE DATABASE ${quoteIdentifier(name)}` }),
    });
  const askSwitch = (database: string): void =>
    ask({
      title: `Switch to ${database}`,
      verb: 'Switch',
      text: `A login is for one database, so ${user} logs in again.`,
      questions: { password: { label: 'Password', secret: true } },
      submit: ({ password }) => switchDatabase({ user, password, database }),
    });
  const action = ({ name }: Row): ReactNode =>
    name === current ? (
      <span className="badge good">current</span>
    ) : (
      <Button onClick={() => askSwitch(name)}>Switch to {name}</Button>
    );
  return (
    <Card title="Databases" actions={adder('New database', askDatabase)}>
      <List
        of={databases}
        columns={[
          ['Database', ({ name }) => <a href={addressOf('sets', { set: name })}>{name}</a>],
          ['Owner', ({ owner }) => owner, 'fill'],
          ['', action, 'actions'],
        ]}
      />
    </Card>
  );
}
