import { notReady } from '../log-source.js';
import type { SideConnection } from '../side-connection.js';
import { quoteText } from './postgres-link.js';
import { NOT_OWNED, type PostgresShape } from './postgres-shapes.js';

interface Facts {
  version: number;
  standby: boolean;
  level: string;
  slots: number;
  slotsUsed: number;
  senders: number;
  sendersUsed: number;
  user: string;
  database: string;
  mayReplicate: boolean;
  mayPublish: boolean;
}

/** Rejects with what is missing on the source, and the statements that supply it. */
export async function requireReady(
  side: SideConnection,
  server: string,
  name: string,
  tables: readonly PostgresShape[],
): Promise<void> {
  const [[json]] = await side.ask(`
    SELECT json_build_object('version', current_setting('server_version_num')::int, 'standby', pg_is_in_recovery(),
      'level', current_setting('wal_level'), 'user', quote_ident(current_user), 'database', quote_ident(current_database()),
      'slots', current_setting('max_replication_slots')::int, 'senders', current_setting('max_wal_senders')::int,
      'slotsUsed', (SELECT count(*) FROM pg_replication_slots WHERE slot_name <> ${quoteText(name)} AND NOT temporary),
      'sendersUsed', (SELECT count(*) FROM pg_stat_replication),
      'mayReplicate', (SELECT rolreplication OR rolsuper FROM pg_roles WHERE rolname = current_user)
        OR EXISTS (SELECT FROM pg_roles WHERE rolname = 'rds_replication' AND pg_has_role(oid, 'USAGE')),
      'mayPublish', has_database_privilege(current_database(), 'CREATE')
        OR EXISTS (SELECT FROM pg_publication WHERE pubname = ${quoteText(name)}))`);
  const facts = JSON.parse(json!) as Facts;
  const { user } = facts;
  const problems: string[] = [];
  const statements: string[] = [];
  const lacks = (problem: string, statement: string): void => {
    problems.push(problem);
    statements.push(statement);
  };
  const setting = (parameter: string, value: string | number): string =>
    `ALTER SYSTEM SET ${parameter} = ${value}; -- and restart`;

  if (facts.version < 120_000) lacks('It is older than Postgres 12.', '-- Upgrade the server.');
  if (facts.standby) lacks('It is a standby, where no publication can be made.', '-- Follow the primary instead.');
  if (facts.level !== 'logical') lacks(`wal_level is ${facts.level}.`, setting('wal_level', 'logical'));
  // One of each for the stream, and one for a snapshot.
  if (facts.slots < facts.slotsUsed + 2)
    lacks('Two free replication slots are needed.', setting('max_replication_slots', facts.slotsUsed + 2));
  if (facts.senders < Math.max(facts.sendersUsed, 2))
    lacks('Two free WAL senders are needed.', setting('max_wal_senders', facts.sendersUsed + 2));
  if (!facts.mayReplicate) lacks(`Role ${user} may not replicate.`, `ALTER ROLE ${user} REPLICATION;`);
  if (!facts.mayPublish)
    lacks(`Role ${user} may not make a publication.`, `GRANT CREATE ON DATABASE ${facts.database} TO ${user};`);
  const foreign = tables
    .flatMap(({ leaves, unfollowable }) => (unfollowable === NOT_OWNED ? leaves : []))
    .filter(({ owned, published }) => !owned && !published);
  for (const owner of new Set(foreign.map((leaf) => leaf.owner))) {
    const example = foreign.find((leaf) => leaf.owner === owner)!.name;
    lacks(`Only its owner, ${owner}, may publish table "${example}".`, `GRANT ${owner} TO ${user};`);
  }
  if (problems.length > 0) throw notReady(server, problems, statements);
}
