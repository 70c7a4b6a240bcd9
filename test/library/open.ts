import { afterEach, beforeEach, expect } from 'vitest';
import { openPod } from '../../src/index.js';

export const PLACES = [
  ['in the process', false],
  ['over a connection', true],
] as const;

/** A new memory pod for each test. An error that reaches `onError` fails the test unless it takes it from `errors`. */
export function usePod(setup = '', remote = false) {
  const at = { pod: undefined, host: undefined, errors: [] };
  const onError = (error) => at.errors.push(error);
  beforeEach(async () => {
    at.pod = at.host = await openPod(':memory:', { password: 'secret', onError });
    if (remote) {
      const { port } = await at.host.serve({ port: 0, tls: false });
      at.pod = await openPod(`postgres://127.0.0.1:${port}/postgres`, { password: 'secret', onError });
    }
    await at.pod.query(setup);
  });
  afterEach(async () => {
    await at.pod.close();
    await at.host.close();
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
