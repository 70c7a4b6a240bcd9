import { expect, test } from 'vitest';
import { PgError } from '../../src/types/pg-error.js';
import { Random } from '../support/random/random.js';
import { read } from './support.js';
import { workbook } from './workbook.js';

const SAMPLES = {
  'a.csv': Buffer.from('Title\n\nid,day,price,note\n1,31/01/2024 10:00,"1,234.5","a ""b""\nc"\n2,2024-02-01,(5),x;y\n'),
  'a.json': Buffer.from('{"data": [{"a": [1, 2.5e1], "b": {"c": "2024-01-01"}}, {"a": 3, "b": null, "d": "\\u00e9"}]}'),
  'a.xlsx': workbook({
    One: [
      ['a', 'b'],
      [[45306.5, 2], 'x'],
      [
        [1, 4],
        [7, 3],
      ],
    ],
  }),
};
const PIECES = [
  '"',
  ',',
  ';',
  '\t',
  '\n',
  '\r',
  '\0',
  '\\',
  '[',
  ']',
  '{',
  '}',
  ':',
  '-',
  '.',
  '0',
  '9',
  'e',
  '\xff',
  '\xc3',
  ' ',
];

test.each(Object.entries(SAMPLES))(
  'a damaged %s gives values that fit their types, or a proper error',
  async (name, sample) => {
    const random = new Random(6);
    let accepted = 0;
    for (let round = 0; round < 100; round++) {
      let text = sample.toString('latin1');
      random.some(3, () => {
        const at = random.below(text.length);
        text = text.slice(0, at) + random.pick(PIECES) + text.slice(at + (name === 'a.xlsx' ? 1 : random.below(4)));
      });
      await read(name, Buffer.from(text, 'latin1')).then(
        () => accepted++,
        (error) =>
          expect(error instanceof PgError && error.message.startsWith(name), `${error.stack}\n${text}`).toBe(true),
      );
    }
    expect(accepted).toBeGreaterThan(0);
  },
);
