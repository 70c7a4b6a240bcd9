import { setMaxListeners } from 'node:events';
import {
  ALL_PODS_ROLE,
  memberLogin,
  MEMBERSHIP,
  membershipOf,
  selfOf,
  type Member,
  type Membership,
  type Roster,
} from '../../connectors/domain-members.js';
import { FairQueue } from '../../scheduling/fair-queue.js';
import type { Service } from '../../session/feature.js';
import type { Sessions } from '../../session/sessions.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { announced } from './identity.js';
import { withMember } from './member-link.js';
import { reconcile } from './member-records.js';
import { merged, readRoster, rosterText } from './roster.js';

/** The first round waits for the pod to be served. */
const ROUNDS = { firstMs: 200, everyMs: 5000 };

/** What the last exchange with a member showed. */
export interface Contact {
  readonly state: 'up' | 'down' | 'refused';
  /** Milliseconds since 1970. */
  readonly lastSeen?: number;
  readonly error?: string;
}

const domains = new WeakMap<object, Domain>();

export function domainOf(sessions: Sessions): Domain {
  if (!domains.has(sessions)) domains.set(sessions, new Domain(sessions));
  return domains.get(sessions)!;
}

export const notAMember = (domain: string): PgError =>
  new PgError('invalid_authorization_specification', `this pod is not a member of domain "${domain}"`);

/** One pod's part in its domain: it keeps the roster, and exchanges it with the other members. */
export class Domain {
  /** By fingerprint. */
  readonly contacts = new Map<string, Contact>();
  private readonly trusted = new Map<string, AbortController>();
  private readonly mutex = new FairQueue(1);
  private readonly life = new AbortController();
  private round: { readonly began: number; readonly done: Promise<void> } | undefined;

  constructor(private readonly sessions: Sessions) {
    setMaxListeners(0, this.life.signal);
  }

  get membership(): Membership | undefined {
    return membershipOf(this.sessions.pod);
  }

  require(): Membership {
    const { membership } = this;
    if (membership) return membership;
    throw new PgError('object_not_in_prerequisite_state', 'this pod is in no domain', {
      hint: 'Start one with "didgets domain create", or enter one with "didgets domain join".',
    });
  }

  serve(): Service {
    const talk = (): void => void this.talk(0);
    const timers = [setTimeout(talk, ROUNDS.firstMs).unref(), setInterval(talk, ROUNDS.everyMs).unref()];
    return {
      stop: async () => {
        for (const timer of timers) clearTimeout(timer);
        this.life.abort(new PgError('admin_shutdown', 'the server is stopping'));
        await this.round?.done;
      },
    };
  }

  /** Changes go one at a time. Whoever is no longer a member loses its sessions before anything else is done. */
  change(edit: (membership: Membership | undefined) => Membership | undefined | Promise<Membership>): Promise<void> {
    return this.mutex.run(async () => {
      const before = this.membership;
      const after = await edit(before);
      if (JSON.stringify(after) !== JSON.stringify(before))
        await this.sessions.pod.durableLog.state.set(MEMBERSHIP, after);
      for (const { fingerprint, name } of before?.members ?? []) {
        if (after?.members.some((member) => member.fingerprint === fingerprint)) continue;
        this.trusted.get(fingerprint)?.abort(notAMember(before!.domain));
        this.trusted.delete(fingerprint);
        this.contacts.delete(fingerprint);
        if (after ?? fingerprint === before!.self) this.sessions.log('pod left the domain', { pod: name });
      }
      // The roster is what counts, and the next round tries again.
      await reconcile(this.sessions, after).catch((error: unknown) => this.report(error));
    });
  }

  /** Aborts when the member is removed, or this pod leaves. */
  trustIn({ fingerprint }: Member): AbortSignal {
    if (!this.trusted.has(fingerprint)) this.trusted.set(fingerprint, new AbortController());
    const { signal } = this.trusted.get(fingerprint)!;
    setMaxListeners(0, signal);
    return signal;
  }

  merge(roster: Roster): Promise<void> {
    return this.change((own) => (own?.id === roster.id ? merged(own, roster) : own));
  }

  /** Brings this pod's own entry up to date. */
  announce(): Promise<void> {
    return this.change((own) => {
      if (!own) return undefined;
      const self = announced(selfOf(own), this.sessions, own.givenAddress);
      return { ...own, members: own.members.map((member) => (member.fingerprint === own.self ? self : member)) };
    });
  }

  /** Exchanges rosters with every member, unless a round began within `ageMs`. Never rejects. */
  talk(ageMs: number): Promise<void> {
    if (!this.membership || this.life.signal.aborted) return Promise.resolve();
    const began = performance.now();
    if (this.round && began - this.round.began < ageMs) return this.round.done;
    const round = async (): Promise<void> => {
      await this.announce();
      const own = this.membership;
      if (own) await Promise.all(othersIn(own).map((member) => this.exchange(member, own, own)));
    };
    this.round = { began, done: round().catch((error: unknown) => this.report(error)) };
    return this.round.done;
  }

  /** A member that calls may have been down at the last round. */
  noteCaller(): void {
    if (this.round) this.round = { ...this.round, began: -Infinity };
  }

  /** Sends `roster` to a member of `own`, and takes in its answer. */
  async exchange(member: Member, own: Membership, roster: Roster): Promise<Contact> {
    let contact: Contact;
    try {
      const login = { ...memberLogin(this.sessions.pod, member.name, own), user: ALL_PODS_ROLE };
      const sql = `SELECT didgets.exchange_roster(${quoteLiteral(rosterText(roster))})`;
      const [[answer]] = await withMember(member.name, login, { stall_timeout: '5' }, this.life.signal, (ask) =>
        ask(sql),
      );
      const theirs = readRoster(answer!);
      // What a pod says after it has been removed counts for nothing.
      if (this.isMember(member)) await this.merge(theirs);
      contact = { state: 'up', lastSeen: Date.now() };
    } catch (error) {
      const { message } = error as Error;
      const state = message.includes(notAMember(own.domain).message) ? 'refused' : 'down';
      contact = { state, lastSeen: this.contacts.get(member.fingerprint)?.lastSeen, error: message };
    }
    if (this.isMember(member)) this.contacts.set(member.fingerprint, contact);
    return contact;
  }

  private isMember({ fingerprint }: Member): boolean {
    return this.membership?.members.some((member) => member.fingerprint === fingerprint) ?? false;
  }

  private report(error: unknown): void {
    if (!this.life.signal.aborted) this.sessions.log('domain upkeep failed', { message: (error as Error).message });
  }
}

export const othersIn = ({ members, self }: Membership): Member[] =>
  members.filter(({ fingerprint }) => fingerprint !== self);
