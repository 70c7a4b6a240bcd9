/** The anomalies that the Hermitage suite tests, by Adya's names, at each level where Postgres differs over them. */
import { REPEATABLE, SERIALIZABLE, type Step } from './scenarios.js';

const ROWS = `SELECT string_agg(id || '=' || n, ' ' ORDER BY id) FROM t`;
const both = (begin: string): Step[] => [
  ['a', `${begin}; SELECT n FROM t WHERE id = 1`, '10'],
  ['b', `${begin}; SELECT n FROM t WHERE id = 1`, '10'],
];

const lostUpdate = (begin: string, outcome?: string): Step[] => [
  ...both(begin),
  ['a', 'UPDATE t SET n = 11 WHERE id = 1'],
  ['b', 'UPDATE t SET n = 12 WHERE id = 1', outcome, 'waits'],
  ['a', 'COMMIT'],
];

const readAfter = (begin: string, write: string, read: string, outcome: string): Step[] => [
  ...both(begin),
  ['b', `${write}; COMMIT`],
  ['a', read, outcome],
];
const phantom = ['INSERT INTO t VALUES (3, 30)', 'SELECT count(*) FROM t WHERE n % 3 = 0'] as const;
const transfer = ['UPDATE t SET n = n + 3 - id * 2', 'SELECT n FROM t WHERE id = 2'] as const;

/** Each reads what the other writes, in tables of their own. */
const skew = (begin: string, writes: (table: string) => string, outcome?: string): Step[] => [
  ['a', `${begin}; SELECT sum(n) FROM other`, '100'],
  ['b', `${begin}; SELECT sum(n) FROM t`, '30'],
  ['a', writes('t')],
  ['b', writes('other')],
  ['a', 'COMMIT'],
  ['b', 'COMMIT', outcome],
];
const update = (table: string) => `UPDATE ${table} SET n = 0 WHERE id = 1`;
const insert = (table: string) => `INSERT INTO ${table} VALUES (9, 9)`;

export const ANOMALIES_AS_IN_POSTGRES: Record<string, Step[]> = {
  'G0, write cycles: prevented': [
    ['a', 'BEGIN; UPDATE t SET n = 11 WHERE id = 1'],
    ['b', 'BEGIN; UPDATE t SET n = 12 WHERE id = 1', undefined, 'waits'],
    ['a', 'UPDATE t SET n = 21 WHERE id = 2; COMMIT'],
    ['a', ROWS, '1=11 2=21'],
    ['b', `UPDATE t SET n = 22 WHERE id = 2; COMMIT; ${ROWS}`, '1=12 2=22'],
  ],
  'G1a, aborted reads, and G1b, intermediate reads: prevented': [
    ['a', 'BEGIN; UPDATE t SET n = 101 WHERE id = 1'],
    ['b', `BEGIN; ${ROWS}`, '1=10 2=20'],
    ['a', 'ROLLBACK; BEGIN; UPDATE t SET n = 102 WHERE id = 1'],
    ['b', ROWS, '1=10 2=20'],
    ['a', 'UPDATE t SET n = 11 WHERE id = 1; COMMIT'],
    ['b', ROWS, '1=11 2=20'],
  ],
  'G1c, circular information flow: prevented': [
    ['a', `BEGIN; ${update('t')}`],
    ['b', `BEGIN; ${update('other')}`],
    ['a', 'SELECT n FROM other', '100'],
    ['b', ROWS, '1=10 2=20'],
  ],
  'OTV, observed transaction vanishes: prevented': [
    ['a', 'BEGIN; UPDATE t SET n = n + 1'],
    ['b', 'BEGIN; UPDATE t SET n = 12 WHERE id = 1', undefined, 'waits'],
    ['a', 'COMMIT'],
    ['c', `BEGIN; ${ROWS}`, '1=11 2=21'],
    ['b', 'UPDATE t SET n = 18 WHERE id = 2'],
    ['c', ROWS, '1=11 2=21'],
    ['b', 'COMMIT'],
    ['c', ROWS, '1=12 2=18'],
  ],
  'PMP, phantoms: seen in READ COMMITTED': readAfter('BEGIN', ...phantom, '1'),
  'PMP: prevented in REPEATABLE READ': readAfter(REPEATABLE, ...phantom, '0'),
  'PMP on a write: prevented in REPEATABLE READ': [
    ...both(REPEATABLE),
    ['a', 'UPDATE t SET n = n + 10'],
    ['b', 'DELETE FROM t WHERE n = 20', '40001', 'waits'],
    ['a', 'COMMIT'],
  ],
  'P4, lost update: allowed in READ COMMITTED': lostUpdate('BEGIN'),
  'P4: prevented in REPEATABLE READ': lostUpdate(REPEATABLE, '40001'),
  'G-single, read skew: seen in READ COMMITTED': readAfter('BEGIN', ...transfer, '19'),
  'G-single: prevented in REPEATABLE READ': readAfter(REPEATABLE, ...transfer, '20'),
  'G-single on a write: prevented in REPEATABLE READ': readAfter(
    REPEATABLE,
    transfer[0],
    'DELETE FROM t WHERE n = 20',
    '40001',
  ),
  'G2-item, write skew: allowed in REPEATABLE READ': skew(REPEATABLE, update),
  'G2-item: prevented in SERIALIZABLE': skew(SERIALIZABLE, update, '40001'),
  'G2, anti-dependency cycles: allowed in REPEATABLE READ': skew(REPEATABLE, insert),
  'G2: prevented in SERIALIZABLE': skew(SERIALIZABLE, insert, '40001'),
  'G2 with a transaction that only reads: prevented in SERIALIZABLE': [
    ['a', `${SERIALIZABLE}; SELECT sum(t.n + other.n) FROM t, other`, '230'],
    ['b', `${SERIALIZABLE}; ${update('other')}; COMMIT`],
    ['c', `${SERIALIZABLE}; SELECT sum(t.n + other.n) FROM t, other; COMMIT`],
    ['a', `${update('t')}; COMMIT`, '40001'],
  ],
};

/** Within one table we prevent more than Postgres does. */
export const ANOMALIES_IN_ONE_TABLE: Record<string, Step[]> = {
  'PMP on a write: the statement that waited reads the table again': [
    ['a', 'BEGIN; UPDATE t SET n = n + 10'],
    ['b', `DELETE FROM t WHERE n = 20; ${ROWS}`, '2=30', 'waits'],
    ['a', 'COMMIT'],
  ],
  'G2-item: prevented in REPEATABLE READ too': [
    ...both(REPEATABLE),
    ['a', 'UPDATE t SET n = 0 WHERE id = 1'],
    ['b', 'UPDATE t SET n = 0 WHERE id = 2', '40001', 'waits'],
    ['a', 'COMMIT'],
  ],
};
