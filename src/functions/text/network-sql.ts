/** The common uses of an inet in the engine. Most values are single hosts, whose text has no mask. */

import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { readNetwork, splitAddress } from '../../types/inet.js';
import { unlessRare } from '../lowering/rare-values.js';
import type { Lower } from '../registry/routine.js';

/** `ofHost` gives the result for a value with no mask. */
export function forHosts(ofHost: (host: EngineSql) => EngineSql): Lower {
  return ([{ sql }], lowering) => unlessRare(esql`contains(${sql}, '/')`, ofHost(sql), lowering);
}

export function byFamily(address: EngineSql, ofVersion4: string, ofVersion6: string): EngineSql {
  return esql`(CASE contains(${address}, ':') WHEN true THEN ${ofVersion6} WHEN false THEN ${ofVersion4} END)`;
}

/** Whether the argument at `hostAt` lies in the other, which is a constant IPv4 network of more than one address. */
export function withinNetwork(hostAt: 0 | 1): Lower {
  return (args, lowering) => {
    const { constant } = args[1 - hostAt];
    const network = typeof constant === 'string' ? readNetwork(constant) : undefined;
    if (network?.width !== 32 || network.bits === 0 || network.bits === 32) return undefined;
    const octets = splitAddress(network, 8);
    const last = Math.ceil(network.bits / 8) - 1;
    const span = 2 ** (8 * (last + 1) - network.bits);
    const choices = Array.from({ length: span }, (_, at) => octets[last] - (octets[last] % span) + at);
    const start = [...octets.slice(0, last), `(?:${choices.join('|')})`].join('\\.');
    const pattern = `^${start}${last === 3 ? '$' : '\\.'}`;
    return forHosts((host) => esql`regexp_matches(${host}, '${pattern}')`)([args[hostAt]], lowering);
  };
}

/** For a constant length that every family allows, and that is not the whole of an IPv4 address. */
export const lowerSetMask: Lower = ([address, { constant: bits }], lowering) => {
  if (typeof bits !== 'number' || bits < 0 || bits >= 32) return undefined;
  return forHosts((host) => esql`(${host} || '/${bits}')`)([address], lowering);
};
