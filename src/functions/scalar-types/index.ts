/** The routines of the types that a codec holds as text: bit strings, ranges, money, MAC addresses, shapes and XML. */

import { xmlFault } from '../../types/codecs/xml.js';
import { cast, fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { bitEntries } from './bits.js';
import { citextCasts } from './citext.js';
import { geometryEntries } from './geometry.js';
import { macAddressEntries } from './mac-addresses.js';
import { moneyEntries } from './money.js';
import { rangeEntries } from './ranges.js';

function xmlEntries(): RegistryEntry[] {
  return [
    ...['text', 'varchar', 'bpchar'].map((type) => cast(`xml -> ${type}`, 'assignment')),
    ...(['document', 'content'] as const).map((form) =>
      fn(`xml_is_well_formed_${form}(text) -> bool`, { evaluate: (text: string) => !xmlFault(text, form) }),
    ),
  ];
}

export function scalarTypeAreas(): Record<string, readonly RegistryEntry[]> {
  return {
    Ranges: rangeEntries(),
    'Bit strings': bitEntries(),
    'Casts of citext': citextCasts(),
    Money: moneyEntries(),
    'MAC addresses, shapes and XML': [...macAddressEntries(), ...geometryEntries(), ...xmlEntries()],
  };
}
