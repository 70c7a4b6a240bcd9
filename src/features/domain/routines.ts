/** Making, joining and leaving a domain. None of it is part of a transaction. */
import { randomBytes, randomUUID } from 'node:crypto';
import { refuseInTransaction } from '../../commands/ddl/definition.js';
import {
  ALL_PODS_ROLE,
  pinnedLogin,
  requireMember,
  selfOf,
  type Member,
  type Membership,
} from '../../connectors/domain-members.js';
import { sealPassword } from '../../connectors/password-seal.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { sessionsOf } from '../../session/statement-run.js';
import { PgError } from '../../types/pg-error.js';
import type { Interval } from '../../types/value.js';
import { required } from '../files/open-store.js';
import { JOIN_OPTIONS } from './certificate-login.js';
import { domainOf, othersIn, type Domain } from './domain.js';
import { newIdentity, type Identity } from './identity.js';
import { withMember } from './member-link.js';
import { requireFreeRoleName } from './member-records.js';
import { merged, readRoster, requireName, rosterText } from './roster.js';
import { digestOf, readToken, tokenText } from './token.js';

const LENIENT = { strict: false } as const;
const DAY_MS = 86_400_000;

function manage(context: StatementContext, action: string): Domain {
  if (!context.env.user.superuser) throw new PgError('insufficient_privilege', `must be superuser to ${action}`);
  refuseInTransaction(`a call to ${action}`, context);
  return domainOf(sessionsOf(context));
}

function firstMembership(
  own: Membership | undefined,
  domain: string,
  { member, key, givenAddress }: Identity,
  { pod }: StatementContext,
): Membership {
  if (own) {
    throw new PgError('object_not_in_prerequisite_state', `this pod is already a member of domain "${own.domain}"`, {
      hint: 'A pod is in one domain at a time. Leave it first.',
    });
  }
  requireFreeRoleName(pod.catalog, ALL_PODS_ROLE);
  const sealedKey = sealPassword(pod, key);
  return {
    domain,
    id: randomUUID(),
    members: [member],
    removed: [],
    self: member.fingerprint,
    sealedKey,
    givenAddress,
    invitations: [],
  };
}

async function createDomain(
  context: StatementContext,
  name: string | null,
  podName: string | null,
  address: string | null,
): Promise<string> {
  const domain = manage(context, 'create a domain');
  const domainName = requireName('domain', required(name, 'name'));
  if (context.env.readOnly) await context.beginWrite('didgets.create_domain()');
  const identity = await newIdentity(sessionsOf(context), podName, address);
  await domain.change((own) => firstMembership(own, domainName, identity, context));
  return identity.member.name;
}

async function invite(context: StatementContext, validFor: Interval): Promise<string> {
  const domain = manage(context, 'invite a pod');
  domain.require();
  const lifeMs = (validFor.months * 30 + validFor.days) * DAY_MS + Number(validFor.micros / 1000n);
  if (lifeMs <= 0) throw new PgError('invalid_parameter_value', 'a token must be valid for a positive time');
  if (!sessionsOf(context).served?.offersTls) {
    throw new PgError('object_not_in_prerequisite_state', 'a pod can invite others only while it is served with TLS', {
      hint: 'Start "didgets serve", without --no-tls.',
    });
  }
  if (context.env.readOnly) await context.beginWrite('didgets.invite()');
  const secret = randomBytes(24).toString('base64url');
  await domain.announce();
  await domain.change(() => {
    const own = domain.require();
    const open = own.invitations.filter(({ expires }) => expires > Date.now());
    return { ...own, invitations: [...open, { digest: digestOf(secret), expires: Date.now() + lifeMs }] };
  });
  return tokenText({ inviter: selfOf(domain.require()), secret });
}

async function joinDomain(
  context: StatementContext,
  token: string | null,
  podName: string | null,
  address: string | null,
): Promise<string> {
  const domain = manage(context, 'join a domain');
  const { inviter, secret } = readToken(required(token, 'token'));
  const identity = await newIdentity(sessionsOf(context), podName, address);
  const { member, key } = identity;
  await domain.change(async (before) => {
    const alone = firstMembership(before, '', identity, context);
    const entry = Buffer.from(JSON.stringify({ ...member, certificate: undefined })).toString('base64url');
    const options = `-c ${JOIN_OPTIONS.secret}=${secret} -c ${JOIN_OPTIONS.entry}=${entry}`;
    const login = pinnedLogin(ALL_PODS_ROLE, { cert: member.certificate, key }, inviter);
    const [[answer]] = await withMember(
      inviter.name,
      login,
      { options, connect_timeout: '10' },
      context.env.signal,
      (ask) => ask('SELECT didgets.exchange_roster(NULL)'),
    );
    const roster = readRoster(answer!);
    return merged({ ...alone, domain: roster.domain, id: roster.id }, roster)!;
  });
  // The inviter tells the others, who would not yet let this pod in.
  await domain.talk(0);
  return domain.require().domain;
}

function warnOfUntold(untold: readonly Member[], { env }: StatementContext): void {
  for (const { name } of untold) {
    const hint = 'It will hear from any member that knows. Until then it trusts the pod as before.';
    env.notice({ severity: 'WARNING', message: `pod "${name}" could not be told`, hint });
  }
}

/** Takes a member out of the roster, and tells all who can be reached, that member too. */
async function dismiss(name: string, domain: Domain, context: StatementContext): Promise<boolean> {
  const before = domain.require();
  const { fingerprint } = requireMember(before, name);
  const roster = { ...before, removed: [...before.removed, fingerprint] };
  await domain.merge(roster);
  const others = othersIn(before);
  const contacts = await Promise.all(others.map((member) => domain.exchange(member, before, roster)));
  warnOfUntold(
    others.filter((member, at) => contacts[at].state === 'down' && member.fingerprint !== fingerprint),
    context,
  );
  return true;
}

/** A member sends its roster and gets this pod's. A newcomer sends none, and waits until the others have been told of it. */
async function exchangeRoster(context: StatementContext, roster: string | null): Promise<string> {
  if (context.env.sessionUser.pod === undefined)
    throw new PgError('insufficient_privilege', 'only a pod of the domain may exchange rosters');
  const domain = domainOf(sessionsOf(context));
  await (roster === null ? domain.talk(0) : domain.merge(readRoster(roster)));
  await domain.announce();
  domain.noteCaller();
  return rosterText(domain.require());
}

export const membershipRoutines = [
  functionWithEffects(
    'didgets.create_domain(name text, pod_name text = null, address text = null) -> text',
    LENIENT,
    createDomain,
  ),
  functionWithEffects("didgets.invite(valid_for interval = '1 hour') -> text", { strict: true }, invite),
  functionWithEffects(
    'didgets.join_domain(token text, pod_name text = null, address text = null) -> text',
    LENIENT,
    joinDomain,
  ),
  functionWithEffects('didgets.leave_domain() -> bool', LENIENT, (context) => {
    const domain = manage(context, 'leave a domain');
    return dismiss(selfOf(domain.require()).name, domain, context);
  }),
  functionWithEffects('didgets.remove_pod(name text) -> bool', { strict: true }, (context, name) =>
    dismiss(name, manage(context, 'remove a pod'), context),
  ),
  functionWithEffects('didgets.exchange_roster(roster text) -> text', LENIENT, exchangeRoster),
];
