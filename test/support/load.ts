import { connect, connected, textRows } from './client.js';
import { Random } from './random/random.js';

const ACCOUNTS = 100;

/**
 * Many connections move money between accounts and read the total, each for `rounds` turns. Any error rejects.
 * Gives what was done and what the pod then holds, which must agree.
 */
export async function mixedLoad(url: string, connections: number, rounds: number) {
  await connected(url, (client) =>
    client.query(`create table accounts (id int primary key, balance int not null, moves int not null);
      insert into accounts select n, 1000, 0 from generate_series(1, ${ACCOUNTS}) n;
      create table journal (id serial primary key, account int references accounts)`),
  );
  const clients = await Promise.all(Array.from({ length: connections }, () => connect(url)));
  const totals = new Set<string | null>();
  let transfers = 0;
  await Promise.all(
    clients.map(async (client, seed) => {
      const random = new Random(seed);
      for (let round = 0; round < rounds; round++) {
        const [from, to] = [1 + random.below(ACCOUNTS), 1 + random.below(ACCOUNTS)];
        if (random.chance(0.7)) {
          totals.add((await textRows(client, 'select sum(balance) from accounts'))[0][0]);
          await client.query('select balance from accounts where id = $1', [from]);
          continue;
        }
        const keep = random.chance(0.9);
        await client.query('begin');
        await client.query('update accounts set balance = balance - 7, moves = moves + 1 where id = $1', [from]);
        await client.query('update accounts set balance = balance + 7 where id = $1', [to]);
        await client.query('insert into journal (account) values ($1)', [from]);
        await client.query(keep ? 'commit' : 'rollback');
        transfers += Number(keep);
      }
      await client.end();
    }),
  );
  return connected(url, async (client) => {
    const [[moves, entries]] = await textRows(
      client,
      'select sum(moves), (select count(*) from journal) from accounts',
    );
    await client.query('drop table journal, accounts');
    return {
      transfers,
      moves: Number(moves),
      entries: Number(entries),
      totals: [...totals],
      expectedTotal: String(ACCOUNTS * 1000),
    };
  });
}
