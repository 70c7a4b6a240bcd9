// Each function uses a library on a database that holds shop.sql, and gives what it saw.
import { PostgresConnection } from '@malloydata/db-postgres';
import { SingleConnectionRuntime } from '@malloydata/malloy';
import { createRequire } from 'node:module';
import pg from 'pg';
import { DataTypes, Op, Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import { connected } from '../support/client.js';

const transcript = (seen: unknown[]) => seen.map((each) => JSON.stringify(each)).join('\n');

export async function useMalloy(url: string) {
  const connection = new PostgresConnection({ name: 'shop', connectionString: url });
  const model = new SingleConnectionRuntime({ connection }).loadModel(`
    source: orders is shop.table('sales.orders') extend { primary_key: id }
    source: people is shop.table('public.people') extend { primary_key: id  join_many: orders on orders.person = id }`);
  const seen: unknown[] = [];
  try {
    for (const query of [
      // The join repeats each person, and the sum must count each of them once.
      'run: people -> { aggregate: ids is id.sum(), mean is id.avg(), spent is orders.total.sum(), heads is count() }',
      'run: people -> { group_by: name; aggregate: n is orders.count(); nest: by_code is { group_by: orders.code; order_by: code }; order_by: name }',
      'run: orders -> { group_by: placed.month; aggregate: most is quantity.max(); calculate: place is rank(); order_by: placed }',
    ])
      seen.push((await model.loadQuery(query).run()).data.toJSON());
  } finally {
    await connection.close();
  }
  return transcript(seen);
}

export async function useSequelize(url: string) {
  const db = new Sequelize(url, { logging: false });
  const options = { timestamps: false };
  const Keeper = db.define('keeper', { name: { type: DataTypes.STRING(20), unique: true } }, options);
  const petColumns = {
    name: { type: DataTypes.TEXT, allowNull: false },
    kind: { type: DataTypes.ENUM('cat', 'dog'), defaultValue: 'cat' },
    tricks: DataTypes.ARRAY(DataTypes.TEXT),
    notes: DataTypes.JSONB,
    stay: DataTypes.RANGE(DataTypes.DATEONLY),
  };
  const Pet = db.define('pet', petColumns, options);
  Keeper.hasMany(Pet, { onDelete: 'cascade' });
  try {
    await db.sync();
    await db.sync({ alter: true });
    const [keeper, isNew] = await Keeper.findOrCreate({ where: { name: 'Ann' } });
    const stay = ['2024-01-01', '2024-02-01'];
    await Pet.bulkCreate([
      { name: 'Rex', kind: 'dog', tricks: ['sit'], notes: { age: 3 }, stay, keeperId: 1 },
      { name: 'Tom' },
    ]);
    return transcript([
      [keeper, isNew],
      await Keeper.upsert({ name: 'Ann' }),
      await Keeper.findAll({ include: Pet }),
      await Pet.count({ where: { tricks: { [Op.contains]: ['sit'] }, 'notes.age': 3 } }),
      // Its query has no ORDER BY, for columns or for an enum's labels.
      Object.entries(await db.getQueryInterface().describeTable('pets'))
        .map(([name, column]) => [name, { ...column, special: (column as { special?: string[] }).special?.toSorted() }])
        .sort(),
      await db.getQueryInterface().showIndex('people'),
      await Keeper.destroy({ where: {} }),
      await Pet.findAll(),
      await db.drop({}),
    ]);
  } finally {
    await db.close();
  }
}

export async function useTypeOrm(url: string) {
  type Pet = { id: string; name: string; kind: string; tricks: string[]; keeper: { id: number; name: string } };
  const keeper = new EntitySchema<Pet['keeper']>({
    name: 'keeper',
    columns: { id: { type: Number, primary: true, generated: true }, name: { type: String, unique: true } },
  });
  const pet = new EntitySchema<Pet>({
    name: 'pet',
    columns: {
      id: { type: 'uuid', primary: true, generated: 'uuid' },
      name: { type: 'citext', comment: 'What it answers to' },
      kind: { type: 'enum', enum: ['cat', 'dog'], default: 'cat' },
      tricks: { type: 'text', array: true, default: '{}' },
    },
    relations: { keeper: { type: 'many-to-one', target: 'keeper', cascade: true } },
    indices: [{ columns: ['name'] }],
  });
  const db = await new DataSource({ type: 'postgres', url, entities: [keeper, pet], synchronize: true }).initialize();
  try {
    const pets = db.getRepository(pet);
    await pets.save({ name: 'Rex', tricks: ['sit'], keeper: { name: 'Ann' } });
    const found = await pets.find({ where: { name: 'REX' }, relations: { keeper: true }, take: 5 });
    const people = await db.createQueryRunner().getTable('people');
    return transcript([
      found.map(({ id, ...rest }) => [id.length, rest]),
      { pending: (await db.driver.createSchemaBuilder().log()).upQueries },
      people!.columns.toSorted((a, b) => a.name.localeCompare(b.name)),
      people!.foreignKeys,
    ]);
  } finally {
    await db.destroy();
  }
}

export async function usePostGraphile(url: string) {
  // PostGraphile is CommonJS, and must share its copy of graphql.
  const require = createRequire(import.meta.url);
  const { createPostGraphileSchema, withPostGraphileContext } = require('postgraphile');
  const { graphql, printSchema, lexicographicSortSchema } = require('graphql');
  await connected(url, (client) =>
    client.query(`
      CREATE FUNCTION people_initial(p people) RETURNS text LANGUAGE sql STABLE AS 'SELECT left(p.name, 1)';
      CREATE FUNCTION rename(who int, name text) RETURNS people LANGUAGE sql AS
        'UPDATE people SET name = rename.name WHERE id = who RETURNING *'`),
  );
  const pgPool = new pg.Pool({ connectionString: url });
  try {
    const schema = await createPostGraphileSchema(pgPool, ['public', 'sales']);
    const seen = [printSchema(lexicographicSortSchema(schema))];
    for (const query of [
      '{ allPeople(first: 2) { totalCount pageInfo { hasNextPage } nodes { name initial phones ordersByPerson { nodes { total } } } } }',
      'mutation { createPerson(input: { person: { name: "Bo", phones: ["1"] } }) { person { id mood phones } } }',
      'mutation { rename(input: { who: 1, name: "Annie" }) { person { name initial } } }',
    ])
      seen.push(await withPostGraphileContext({ pgPool }, (context: object) => graphql(schema, query, null, context)));
    return transcript(seen);
  } finally {
    await pgPool.end();
  }
}
