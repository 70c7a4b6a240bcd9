/** One search of all members. Each runs its own `didgets.find` or `didgets.search`, with the rights that it gives this pod. */
import { memberLogin, requireMember, type Member } from '../../connectors/domain-members.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import type { TextRow } from '../../connectors/replication/side-connection.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { sessionsOf } from '../../session/statement-run.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { formatText } from '../../types/text-form.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { SQL_STATES } from '../../types/sql-state.js';
import type { Row } from '../../types/value.js';
import { required } from '../files/open-store.js';
import { domainOf } from './domain.js';
import { withMember, type Ask } from './member-link.js';

const READS = { volatility: 'stable', strict: false } as const;

const literal = (value: string | number | bigint | null): string =>
  value === null ? 'NULL' : quoteLiteral(String(value));
const codeOf = (error: unknown): string => (error instanceof PgError ? error.code : '');

/** Runs `work` on one member. All its queries give text. To act as this pod on another takes USAGE on that one's server. */
async function onMember<Result>(
  member: Member,
  context: StatementContext,
  work: (ask: Ask) => Promise<Result>,
): Promise<Result> {
  const { env, pod } = context;
  if (member.fingerprint === domainOf(sessionsOf(context)).require().self)
    return work((sql) => context.subtransaction(() => context.query(sql)) as Promise<TextRow[]>);
  const server = env.catalog
    .all('connector')
    .find(
      (each) =>
        each.parent === env.database.id &&
        each.options.pod === member.name &&
        hasPrivilege(env.catalog, env.user.id, each, 'USAGE'),
    );
  if (!server && !env.user.superuser)
    throw new PgError('insufficient_privilege', `permission denied for foreign server ${member.name}`);
  return withMember(member.name, memberLogin(pod, member.name), server?.options ?? {}, env.signal, work);
}

/**
 * Asks all members at once, and puts each one's name before its rows. One that fails is left out with a warning, and one
 * that lacks the tag or index without. When all that answer lack it or refuse the arguments, that is the caller's error.
 */
async function acrossDomain(context: StatementContext, work: (ask: Ask) => Promise<Row[]>): Promise<Row[]> {
  const { env } = context;
  const members = domainOf(sessionsOf(context))
    .require()
    .members.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const outcomes = await Promise.allSettled(members.map((member) => onMember(member, context, work)));
  env.signal.throwIfAborted();
  const failures = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? (outcome.reason as Error) : []));
  const fault = failures.find((error) => !(error instanceof PgError));
  if (fault) throw fault;
  const isAboutArguments = (error: Error): boolean =>
    codeOf(error) === SQL_STATES.undefined_object || codeOf(error).startsWith('22');
  if (failures.length === members.length && failures.every(isAboutArguments))
    throw failures.find((error) => codeOf(error).startsWith('22')) ?? failures[0];

  return outcomes.flatMap((outcome, at) => {
    const { name } = members[at];
    if (outcome.status === 'fulfilled') return outcome.value.map((row) => [name, ...row]);
    const error = outcome.reason as PgError;
    if (error.code !== SQL_STATES.undefined_object)
      env.notice({ severity: 'WARNING', message: `pod "${name}" was not searched: ${error.message}` });
    return [];
  });
}

/** What a member has not shared is not there. */
function unlessUnshared(error: unknown): TextRow[] {
  if (codeOf(error) === SQL_STATES.insufficient_privilege) return [];
  throw error;
}

const int8 = (text: string | null): bigint | null => (text === null ? null : BigInt(text));

function findInDomain(context: StatementContext, tag: string | null, value: string | null): Promise<Row[]> {
  const sql = `SELECT id::text, name, path FROM didgets.find(${literal(required(tag, 'tag'))}, ${literal(value)}::text)
    LEFT JOIN didgets.files USING (id) ORDER BY id::int8`;
  return acrossDomain(context, async (ask) =>
    (await ask(sql).catch(unlessUnshared)).map(([id, ...rest]) => [int8(id), ...rest]),
  );
}

function searchInDomain(
  context: StatementContext,
  words: string | null,
  mode: string | null,
  indexName: string | null,
): Promise<Row[]> {
  const sought = `${literal(required(words, 'words'))}, ${literal(required(mode, 'mode'))}`;
  return acrossDomain(context, async (ask) => {
    const indexes = await ask(
      `SELECT name, kind FROM didgets.indexes WHERE name = coalesce(${literal(indexName)}, name) ORDER BY 1`,
    );
    if (indexes.length === 0 && indexName !== null)
      throw new PgError('undefined_object', `word index "${indexName}" does not exist`);
    const found: Row[][] = [];
    for (const [index, kind] of indexes) {
      const sql = `SELECT s.id::text, s.position::text, s.word, s.key, f.name, f.path FROM didgets.search(${literal(index)}, ${sought}) s
        LEFT JOIN didgets.files f ON f.id = s.id AND ${String(kind === 'files')} ORDER BY s.id, s.key, s.position`;
      const rows = await ask(sql).catch(unlessUnshared);
      found.push(rows.map(([id, position, ...rest]) => [index, int8(id), int8(position), ...rest]));
    }
    return found.flat();
  });
}

async function readFileInDomain(
  context: StatementContext,
  pod: string | null,
  id: bigint | null,
  start: bigint | null,
  length: number | null,
): Promise<Buffer | null> {
  if (pod === null) return null;
  const member = requireMember(domainOf(sessionsOf(context)).require(), pod);
  const sql = `SELECT encode(didgets.read_file(${[id, start, length].map(literal).join(', ')}), 'base64')`;
  const [[text]] = await onMember(member, context, (ask) => ask(sql));
  return text === null ? null : Buffer.from(text, 'base64');
}

export const searchRoutines = [
  functionWithEffects(
    'didgets.find_in_domain(tag text, value text = null) -> setof (pod text, id int8, name text, path text)',
    READS,
    findInDomain,
  ),
  functionWithEffects(
    'didgets.find_in_domain(tag text, value anynonarray) -> setof (pod text, id int8, name text, path text)',
    READS,
    (context, tag, value, { argTypes }) =>
      findInDomain(context, tag, value === null ? null : formatText(argTypes[1], value, DEFAULT_FORMAT)),
  ),
  functionWithEffects(
    "didgets.search_in_domain(words text, mode text = 'all', index_name text = null) -> setof (pod text, index_name text, id int8, position int8, word text, key text, name text, path text)",
    READS,
    searchInDomain,
  ),
  functionWithEffects(
    'didgets.read_file_in_domain(pod text, id int8, start int8 = 0, length int4 = null) -> bytea',
    READS,
    readFileInDomain,
  ),
];
