import { digits, draw, familyName, givenName, pick, rows, type DemoPart } from './draws.js';

const PLACES = [
  ['Salt Lake City', 'UT', '841'],
  ['Provo', 'UT', '846'],
  ['Boise', 'ID', '837'],
  ['Denver', 'CO', '802'],
  ['Phoenix', 'AZ', '850'],
  ['Portland', 'OR', '972'],
  ['Seattle', 'WA', '981'],
  ['Austin', 'TX', '787'],
  ['Dallas', 'TX', '752'],
  ['Chicago', 'IL', '606'],
  ['Boston', 'MA', '021'],
  ['Portland', 'ME', '041'],
];
const AREA_CODES = ['801', '208', '303', '602', '503', '206', '512', '214', '312', '617', '207'];
const INTERESTS = 'baking birds chess cycling films gardening hiking jazz pottery sailing skiing'.split(' ');

/** The lower of two draws, so that some places are much more common than others. */
const PLACE = `least(${draw(1, PLACES.length)}, ${draw(2, PLACES.length)})`;
const [city, state, zipStart] = [0, 1, 2].map((part) =>
  pick(
    0,
    PLACES.map((place) => place[part]),
    PLACE,
  ),
);

export const friends: DemoPart = {
  relations: ['friends'],
  sql: (size) => `
    CREATE TABLE public.friends (
      id integer PRIMARY KEY, first_name text NOT NULL, last_name text NOT NULL, city text, state text, birthday date);
    INSERT INTO public.friends
    SELECT i, ${givenName(3)}, ${familyName(5)}, ${city}, ${state},
      CASE WHEN ${draw(7, 25)} > 0 THEN DATE '1950-01-01' + ${draw(8, 20_000)} END
    FROM ${rows(size(250_000))}`,
};

function phone(salt: number, area = pick(salt, AREA_CODES)): string {
  return `${area} || '-555-' || ${digits(salt + 1, 4)}`;
}

/** Numbers that start with 9 are never issued. Rows 7, 19 and 33 of every 10,000 each have a slip to find. */
const SSN = `CASE i % 10000
  WHEN 7 THEN '9' || ${digits(20, 2)} || '-' || ${digits(21, 2)} || '-' || ${digits(22, 3)} || 'O'
  WHEN 19 THEN '9' || ${digits(20, 2)} || ${digits(21, 2)} || ${digits(22, 4)}
  WHEN 33 THEN '9' || ${digits(20, 2)} || '-' || ${digits(21, 2)} || '-' || ${digits(22, 3)}
  ELSE '9' || ${digits(20, 2)} || '-' || ${digits(21, 2)} || '-' || ${digits(22, 4)} END`;

const PHONES = `CASE WHEN i = 1 THEN ARRAY['212-555-0199', '801-555-0100'] ELSE CASE ${draw(10, 3)}
  WHEN 0 THEN ARRAY[${phone(11)}]
  WHEN 1 THEN ARRAY[${phone(11)}, ${phone(13)}]
  ELSE ARRAY[${phone(11)}, ${phone(13)}, ${phone(15)}] END END`;

const interest = (step: number): string =>
  pick(0, INTERESTS, `(${draw(17, 11)} + ${step} * (1 + ${draw(18, 5)})) % 11`);

export const customers: DemoPart = {
  relations: ['customers'],
  sql: (size) => `
    CREATE TABLE public.customers (
      id integer PRIMARY KEY, name text NOT NULL, ssn text, phones text[], interests text[],
      city text, state text, zip text, joined date, balance numeric(10,2));
    INSERT INTO public.customers
    SELECT i, ${givenName(23)} || ' ' || ${familyName(25)}, ${SSN}, ${PHONES},
      CASE ${draw(19, 4)} WHEN 0 THEN NULL WHEN 1 THEN ARRAY[${interest(0)}] WHEN 2 THEN ARRAY[${interest(0)}, ${interest(1)}]
        ELSE ARRAY[${interest(0)}, ${interest(1)}, ${interest(2)}] END,
      CASE i % 5000 WHEN 11 THEN upper(${city}) WHEN 23 THEN ${city} || ' ' ELSE ${city} END,
      ${state}, ${zipStart} || ${digits(27, 2)}, DATE '2020-01-01' + ${draw(28, 1827)}, ${draw(29, 500_000)} * 0.01
    FROM ${rows(size(50_000))}`,
};
