// Each function uses a library on a database that holds shop.sql, and gives what it saw.
import knex from 'knex';
import { Kysely, Migrator, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';

const transcript = (seen: unknown[]) => seen.map((each) => JSON.stringify(each)).join('\n');

export async function usePostgresJs(url: string) {
  const sql = postgres(url, { max: 1 });
  const seen: unknown[] = [];
  try {
    seen.push(
      await sql`SELECT * FROM people JOIN sales.orders o ON o.person = people.id WHERE placed < ${new Date(2e12)} ORDER BY 1`,
    );
    const added = [
      { name: 'Bo', phones: ['1', '2'], notes: sql.json({ a: 1 }) },
      { name: 'Cy', phones: [], notes: null },
    ];
    await sql.begin(async (inside) => {
      seen.push(await inside`INSERT INTO people ${inside(added)} RETURNING id, phones, notes`);
      seen.push(await inside.savepoint((nested) => nested`DELETE FROM people`).catch((error) => error.constraint_name));
    });
    seen.push(await Promise.all([1, 2, 3].map((id) => sql`SELECT name FROM people WHERE id = ${id}`)));
    for await (const rows of sql`SELECT name FROM people WHERE id IN ${sql([1, 3, 4])} ORDER BY id`.cursor(2))
      seen.push(rows);
  } finally {
    await sql.end();
  }
  return transcript(seen);
}

export async function useKysely(url: string) {
  const db = new Kysely<{ pets: { id?: number; name: string; owner: number } }>({
    dialect: new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) }),
  });
  const migrations = {
    '1-pets': {
      up: ({ schema }: Kysely<unknown>) =>
        schema
          .createTable('pets')
          .addColumn('id', 'serial', (column) => column.primaryKey())
          .addColumn('name', 'varchar(20)', (column) => column.notNull().unique())
          .addColumn('owner', 'integer', (column) => column.references('people.id').onDelete('cascade'))
          .execute(),
    },
  };
  const later = {
    up: (inside: Kysely<unknown>) =>
      inside.schema
        .alterTable('pets')
        .addColumn('added', 'timestamptz', (column) => column.defaultTo(sql`now()`))
        .execute(),
    down: (inside: Kysely<unknown>) => inside.schema.alterTable('pets').dropColumn('added').execute(),
  };
  const migrator = new Migrator({ db, provider: { getMigrations: async () => ({ ...migrations, '2-added': later }) } });
  try {
    const upsert = db
      .insertInto('pets')
      .values({ name: 'Rex', owner: 1 })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ owner: 2 }))
      .returning(['id', 'owner']);
    const { error, results } = await migrator.migrateToLatest();
    if (error) throw error;
    return transcript([
      results,
      await upsert.execute(),
      await upsert.execute(),
      (await db.introspection.getTables()).filter(({ schema }) => schema !== 'didgets'),
      await migrator.migrateDown(),
    ]);
  } finally {
    await db.destroy();
  }
}

export async function useKnex(url: string) {
  const db = knex({ client: 'pg', connection: url });
  const steps: Record<string, knex.Knex.Migration> = {
    create: {
      up: ({ schema }) =>
        schema.createTable('pets', (table) => {
          table.increments();
          table.string('name').notNullable().index().comment('What it answers to');
          table.enum('kind', ['cat', 'dog']).defaultTo('cat');
          table.integer('owner').references('people.id');
          table.timestamps(true, true);
        }),
      down: ({ schema }) => schema.dropTable('pets'),
    },
    change: {
      async up(inside) {
        await inside('pets').insert({ name: 'Rex', owner: 1 });
        await inside.schema.alterTable('pets', (table) => table.text('name').alter());
        await inside.schema.alterTable('pets', (table) => table.renameColumn('name', 'nickname'));
      },
      down: ({ schema }) => schema.alterTable('pets', (table) => table.renameColumn('nickname', 'name')),
    },
  };
  const migrationSource = {
    getMigrations: async () => Object.keys(steps),
    getMigrationName: (name: string) => name,
    getMigration: async (name: string) => steps[name],
  };
  try {
    return transcript([
      await db.migrate.latest({ migrationSource }),
      Object.entries(await db('pets').columnInfo()).sort(),
      await db('pets').select('id', 'nickname', 'kind').forUpdate(),
      await db.migrate.rollback({ migrationSource }),
      await db.schema.hasTable('pets'),
    ]);
  } finally {
    await db.destroy();
  }
}
