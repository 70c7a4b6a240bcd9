import { randomBytes, randomUUID } from 'node:crypto';
import { NIL, v1, v3, v5 } from 'uuid';
import { esql } from '../../engine/engine-sql.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';

const NAMESPACES = { dns: '6ba7b810', url: '6ba7b811', oid: '6ba7b812', x500: '6ba7b814' };

/** The multicast bit says that the address is no real machine's. */
function randomNode(): Uint8Array {
  const node = randomBytes(6);
  node[0] |= 0x03;
  return node;
}

/** As bytes, since the library refuses the text of a UUID that has no known version. */
const bytesOf = (uuid: string): Uint8Array => Buffer.from(uuid.replaceAll('-', ''), 'hex');

export function uuidOsspEntries(): Routine[] {
  const volatility = 'volatile';
  return [
    fn('uuid_nil() -> uuid', { evaluate: () => NIL }),
    ...Object.entries(NAMESPACES).map(([name, start]) =>
      fn(`uuid_ns_${name}() -> uuid`, { evaluate: () => `${start}-9dad-11d1-80b4-00c04fd430c8` }),
    ),
    fn('uuid_generate_v1() -> uuid', { volatility, evaluate: () => v1() }),
    fn('uuid_generate_v1mc() -> uuid', { volatility, evaluate: () => v1({ node: randomNode() }) }),
    fn('uuid_generate_v4() -> uuid', { volatility, evaluate: () => randomUUID(), lower: () => esql`uuidv4()` }),
    ...Object.entries({ v3, v5 }).map(([version, generate]) =>
      fn(`uuid_generate_${version}(namespace uuid, name text) -> uuid`, {
        evaluate: (namespace: string, name: string) => generate(Buffer.from(name), bytesOf(namespace)),
      }),
    ),
  ];
}
