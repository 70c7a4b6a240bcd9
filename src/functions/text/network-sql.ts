/** The common uses of an inet in the engine. Most values are single hosts, whose text has no mask. */

import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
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

/** An inet leaves out the mask of a single host. */
export const lowerCidrAsInet: Lower = ([{ sql }]) => {
  const isHost = esql`ends_with(${sql}, ${byFamily(sql, "'/32'", "'/128'")})`;
  return esql`(CASE WHEN ${isHost} THEN split_part(${sql}, '/', 1) ELSE ${sql} END)`;
};

/** The difference of two IPv4 hosts, which is how an address becomes a number. */
export const lowerDistance: Lower = (args, lowering) => {
  const numberOf = ({ sql }: Operand): EngineSql => {
    const octets = esql`CAST(string_split(${sql}, '.') AS BIGINT[])`;
    return esql`list_transform([${octets}], lambda o: o[1] * 16777216 + o[2] * 65536 + o[3] * 256 + o[4])[1]`;
  };
  const isHost = ({ constant }: Operand): boolean => typeof constant !== 'string' || !/[/:]/.test(constant);
  if (!args.every(isHost)) return undefined;
  const rare = args.map(({ sql }) => esql`contains(${sql}, '/') OR contains(${sql}, ':')`);
  return unlessRare(joinSql(rare, ' OR '), joinSql(args.map(numberOf), ' - '), lowering);
};
