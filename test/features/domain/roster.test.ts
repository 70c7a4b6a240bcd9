import { expect, test } from 'vitest';
import type { Member, Membership } from '../../../src/connectors/domain-members.js';
import { merged } from '../../../src/features/domain/roster.js';
import { Random } from '../../support/random/random.js';

const member = (n: number): Member => ({ name: `p${n}`, certificate: '', fingerprint: `f${n}`, joined: 0, version: 0 });
const sorted = (members: readonly Member[]) => members.toSorted((a, b) => a.name.localeCompare(b.name));

test('in whatever order pods talk, those that remain agree, and a removed one never returns', () => {
  for (let seed = 1; seed <= 200; seed++) {
    const random = new Random(seed);
    const founder = {
      domain: 'd',
      id: 'd',
      members: [member(0)],
      removed: [],
      self: 'f0',
      sealedKey: '',
      invitations: [],
    };
    const pods: (Membership | undefined)[] = [founder];
    const present = () => [...pods.keys()].filter((at) => pods[at]);
    const tell = (from: number, to: number) =>
      void (pods[to] = pods[from] && pods[to] ? merged(pods[to], pods[from]) : pods[to]);
    const removed = new Set<string>();
    for (let step = 0; step < 30; step++) {
      const at = random.pick(present());
      const own = pods[at]!;
      const action = random.pick(['invite', 'invite', 'move', 'talk', 'talk', 'remove']);
      if (action === 'talk') tell(random.pick(present()), at);
      if (action === 'invite') {
        pods[at] = { ...own, members: [...own.members, member(pods.length)] };
        pods.push({ ...pods[at], self: `f${pods.length}` });
      }
      const moved = (each: Member) =>
        each.fingerprint === own.self ? { ...each, address: `h:${step}`, version: each.version + 1 } : each;
      if (action === 'move') pods[at] = { ...own, members: own.members.map(moved) };
      const { fingerprint } = random.pick(own.members);
      if (action === 'remove' && at === 0 && fingerprint !== own.self) {
        pods[0] = merged(own, { ...own, removed: [fingerprint] });
        removed.add(fingerprint);
      }
    }
    for (let round = 0; round < 2; round++) for (const from of present()) for (const to of present()) tell(from, to);
    const selves = present().map((at) => pods[at]!.members.find(({ fingerprint }) => fingerprint === pods[at]!.self)!);
    expect(selves.filter(({ fingerprint }) => removed.has(fingerprint))).toEqual([]);
    for (const at of present()) expect(sorted(pods[at]!.members), `seed ${seed}`).toEqual(sorted(selves));
  }
});
