import { quoteLiteral } from '../../types/identifiers.js';

const PRIME = 1_000_003;
const SEED = 20_240_229;

/** SQL for a number from 0 to `size` - 1 that depends only on the bigint `i`, the seed and `salt`. */
export function draw(salt: number, size: number): string {
  const term = (factor: number): string =>
    `((i * ${(factor * (salt + 1)) % PRIME} + ${(SEED * salt) % PRIME}) % ${PRIME})`;
  return `(${term(48_271)} * ${term(69_621)} % ${PRIME} * ${term(16_807)} % ${PRIME} % ${size})::int`;
}

export function pick(salt: number, choices: readonly string[], index = draw(salt, choices.length)): string {
  return `(ARRAY[${choices.map(quoteLiteral).join(', ')}])[1 + ${index}]`;
}

/** SQL for a code of `count` digits. */
export function digits(salt: number, count: number): string {
  return `substr((${10 ** count} + ${draw(salt, 10 ** count)})::text, 2)`;
}

const OPENINGS = 'Ba Bre Da Dro Fe Gli Ho Ji Ka Lu Mo Ne Pi Qua Ro Su Ti Vo Wy Zu'.split(' ');
const GIVEN_ENDINGS = 'bek dox fim lop mub nix plo ruk tiv zel'.split(' ');
const FAMILY_ENDINGS = 'blint crump dwick florp glem knax morv plenk quill snerd thop vunt'.split(' ');

/** Names are made of syllables, so that none is a real person's. */
export function givenName(salt: number): string {
  return `${pick(salt, OPENINGS)} || ${pick(salt + 1, GIVEN_ENDINGS)}`;
}

export function familyName(salt: number): string {
  return `${pick(salt, OPENINGS)} || ${pick(salt + 1, FAMILY_ENDINGS)}`;
}

export function rows(count: number): string {
  return `generate_series(1::bigint, ${count}) AS g(i)`;
}

/** Tables that are made together, or not at all. */
export interface DemoPart {
  readonly relations: readonly string[];
  /** `size` turns a count of rows at full scale into the count to make. */
  sql(size: (rows: number) => number): string;
}
