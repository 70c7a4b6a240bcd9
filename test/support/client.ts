import pg from 'pg';

/** Makes `pg` hand over every value as the text that the server sent. */
export const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as pg.CustomTypesConfig;

export async function connect(url: string) {
  const client = new pg.Client({ connectionString: url, options: '-c TimeZone=UTC', types: AS_TEXT });
  client.on('error', () => {}); // A dropped connection also fails the statement.
  await client.connect();
  return client;
}

export async function connected<Result>(url: string, work: (client: pg.Client) => Promise<Result>) {
  const client = await connect(url);
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}

/** A statement's rows as arrays of text. */
export async function textRows(client: pg.Client, text: string, values?: unknown[]) {
  return (await client.query({ text, values, rowMode: 'array' })).rows as (string | null)[][];
}

/** Runs `work` with the URL of a new database, which is dropped afterwards. */
export async function inScratchDatabase<Result>(url: string, work: (url: string) => Promise<Result>) {
  await connected(url, (client) => client.query('CREATE DATABASE scratch'));
  try {
    return await work(Object.assign(new URL(url), { pathname: '/scratch' }).href);
  } finally {
    await connected(url, (client) => client.query('DROP DATABASE scratch WITH (FORCE)'));
  }
}
