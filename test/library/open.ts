import { afterEach, beforeEach, expect } from 'vitest';
import { openPod } from '../../src/index.js';

/** A new memory pod for each test. An error that reaches `onError` fails the test unless it takes it from `errors`. */
export function usePod(setup = '') {
  const at = { pod: undefined, errors: [] };
  beforeEach(async () => {
    at.pod = await openPod(':memory:', { password: 'secret', onError: (error) => at.errors.push(error) });
    await at.pod.query(setup);
  });
  afterEach(async () => {
    await at.pod.close();
    expect(at.errors.splice(0)).toEqual([]);
  });
  return at;
}

export const PETS = `
  CREATE TABLE owners (id serial PRIMARY KEY, name text NOT NULL UNIQUE);
  CREATE TABLE pets (id int PRIMARY KEY, species varchar(5) NOT NULL, color text DEFAULT 'grey', tricks text[],
    owner_id int REFERENCES owners ON DELETE CASCADE, next_id int REFERENCES pets);
  INSERT INTO owners (name) VALUES ('Ann'), ('Bob');
  INSERT INTO pets VALUES (1, 'dog', 'brown', '{sit,roll}', 1, 3), (2, 'cat', 'black', '{sit}', 1, NULL), (3, 'dog', 'white', NULL, 2, 2)`;

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}
