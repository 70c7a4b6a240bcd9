import { timestampOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { live } from '../../catalog/row-source.js';
import type { Sessions } from '../../session/sessions.js';
import { T } from '../../types/builtin-types.js';
import { domainOf, type Contact } from './domain.js';

/** A query asks the members again if they were last asked longer ago. */
const FRESH_MS = 500;

const COLUMNS = {
  ...{ name: T.text, address: T.text, state: T.text, is_self: T.bool, domain: T.text, standby: T.bool },
  ...{ browser_url: T.text, joined: T.timestamptz, last_seen: T.timestamptz, fingerprint: T.text, error: T.text },
};

export const PODS: DidgetsRelation = {
  number: 55,
  name: 'pods',
  columns: Object.entries(COLUMNS).map(([name, type]) => ({ name, type })),
  source: live(async ({ server }) => {
    const domain = domainOf(server as Sessions);
    await domain.talk(FRESH_MS);
    const known = (fingerprint: string): boolean =>
      fingerprint === domain.membership!.self || domain.contacts.has(fingerprint);
    if (domain.membership?.members.some(({ fingerprint }) => !known(fingerprint))) await domain.talk(0);
    const { membership } = domain;
    return (membership?.members ?? []).map(({ name, address, standby = false, browserUrl, joined, fingerprint }) => {
      const isSelf = fingerprint === membership!.self;
      const contact: Contact | undefined = isSelf
        ? { state: 'up', lastSeen: Date.now() }
        : domain.contacts.get(fingerprint);
      return {
        ...{ name, address, standby, fingerprint },
        state: contact?.state ?? 'down',
        is_self: isSelf,
        domain: membership!.domain,
        browser_url: browserUrl,
        joined: timestampOf(joined),
        last_seen: timestampOf(contact?.lastSeen),
        error: contact?.error,
      };
    });
  }),
};
