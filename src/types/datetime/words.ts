import { DAY_NAMES, MONTH_NAMES } from './calendar.js';

/** What a word means in date and time input. A label names the number after it, as in `J2451187`. */
export type Word =
  | { readonly kind: 'month'; readonly month: number }
  | {
      readonly kind: 'label' | 'special' | 'meridiem' | 'era' | 'weekday' | 'noise' | 'dst' | 't';
      readonly name: string;
    };

function words(kind: Exclude<Word['kind'], 'month'>, names: string): [string, Word][] {
  return names.split(' ').map((name) => [name, { kind, name }]);
}

const spellings = (name: string): string[] => [name.toLowerCase(), name.slice(0, 3).toLowerCase()];

export const WORDS: ReadonlyMap<string, Word> = new Map([
  ...MONTH_NAMES.flatMap((name, index) =>
    spellings(name).map((text): [string, Word] => [text, { kind: 'month', month: index + 1 }]),
  ),
  ['sept', { kind: 'month', month: 9 }],
  ...words('weekday', `${DAY_NAMES.flatMap(spellings).join(' ')} tues weds thur thurs`),
  ...words('special', 'now today tomorrow yesterday allballs epoch infinity -infinity'),
  ...words('label', 'y m d h mm s j jd julian dow doy isodow isoyear'),
  ...words('meridiem', 'am pm'),
  ...words('era', 'ad bc'),
  ...words('noise', 'at on'),
  ...words('dst', 'dst'),
  ...words('t', 't'),
]);

const UNIT_SPELLINGS = {
  microsecond: 'us usec usecs usecond useconds microsecon',
  millisecond: 'ms msec msecs msecond mseconds millisecon',
  second: 's sec secs second seconds',
  minute: 'm min mins minute minutes',
  hour: 'h hr hrs hour hours',
  day: 'd day days',
  week: 'w week weeks',
  month: 'mon mons month months',
  quarter: 'qtr quarter',
  year: 'y yr yrs year years',
  decade: 'dec decs decade decades',
  century: 'c cent century centuries',
  millennium: 'mil mils millennia millennium',
  timezone: 'timezone',
  timezone_hour: 'timezone_h',
  timezone_minute: 'timezone_m',
};

export type Unit = keyof typeof UNIT_SPELLINGS;

const UNITS = new Map(
  Object.entries(UNIT_SPELLINGS).flatMap(([unit, list]) =>
    list.split(' ').map((text): [string, Unit] => [text, unit as Unit]),
  ),
);

/** The unit that a lower-case word names. Only its first ten letters count. */
export function unitNamed(word: string): Unit | undefined {
  return UNITS.get(word.slice(0, 10));
}
