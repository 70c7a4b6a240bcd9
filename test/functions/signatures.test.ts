import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { registerFeatures } from '../../src/server/features.js';
import { allCasts, allRoutines, signatureOf } from '../../src/functions/registry/registry.js';
import type { Routine } from '../../src/functions/registry/routine.js';
import { extensionOfType } from '../../src/types/builtin-types.js';
import { functionsPage } from '../../tools/functions-page.js';
import { connected, textRows } from '../support/client.js';
import { startPostgres } from '../support/postgres.js';

let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  registerFeatures();
  postgres = await startPostgres();
  // A pod always has this extension's functions.
  await connected(postgres.url, (client) =>
    client.query('SET allow_system_table_mods = on; CREATE EXTENSION pg_stat_statements SCHEMA pg_catalog'),
  );
});
afterAll(() => postgres.stop());

/** The rest of each row, by its first column. */
async function facts(sql: string) {
  const rows = await connected(postgres.url, (client) => textRows(client, sql));
  return new Map(rows.map(([key, ...rest]) => [key, rest.join(' ')]));
}

const keyOf = ({ schema, name, args, variadic }: Routine) =>
  `${schema}.${name} ${args.map((type) => type.oid).join(' ')}${variadic ? '...' : ''}`;
const builtIn = () => allRoutines().filter((routine) => routine.schema !== 'didgets');
/** These take rows of catalog tables, which are plain records here. */
const ON_CATALOG_ROWS = /^_pg_truetyp/;

test('each function has the result, kind, defaults and argument names that pg_proc gives', async () => {
  const theirs = await facts(`
    select pronamespace::regnamespace || '.' || proname || ' ' || array_to_string(
        case provariadic when 0 then proargtypes::oid[] else (proargtypes::oid[])[:pronargs - 2] || provariadic end, ' ')
        || case provariadic when 0 then '' else '...' end,
      prorettype, proretset, prokind, pronargdefaults,
      case when pronargdefaults > 0 then array_to_string(proargnames[:pronargs], ',') end
    from pg_proc`);
  const functions = builtIn().filter(({ kind, name }) => kind !== 'operator' && !ON_CATALOG_ROWS.test(name));
  const flag = (value: boolean) => (value ? 't' : 'f');
  const wrong = functions.flatMap((routine) => {
    const { returns, returnsSet, kind, defaults, argNames } = routine;
    const names = defaults.length > 0 ? argNames.filter(Boolean).join() : '';
    const ours = [returns.oid, flag(returnsSet), kind[0], defaults.length, names].join(' ');
    const expected = theirs.get(keyOf(routine));
    return ours === expected ? [] : `${signatureOf(routine)}: ${ours}, not ${expected}`;
  });
  expect(wrong).toEqual([]);
  expect(functions.length).toBeGreaterThan(700);
});

test('each function is as strict as in Postgres, and immutable only where it is there', async () => {
  const theirs = await facts(`
    select pronamespace::regnamespace || '.' || proname || ' ' || proargtypes::text, proisstrict, provolatile = 'i'
    from pg_proc where prokind = 'f' and prolang = 12`);
  const wrong = builtIn().flatMap((routine) => {
    const [strict, immutable] = theirs
      .get(keyOf(routine))
      ?.split(' ')
      .map((flag) => flag === 't') ?? [routine.strict, true];
    const asStrict = strict === routine.strict || routine.args.length === 0;
    return asStrict && (immutable || routine.volatility !== 'immutable') ? [] : signatureOf(routine);
  });
  expect(wrong).toEqual([]);
});

test('each operator has the result that pg_operator gives', async () => {
  const theirs = await facts(`
    select 'pg_catalog.' || oprname || ' ' || concat_ws(' ', nullif(oprleft, 0), oprright), oprresult from pg_operator`);
  const operators = builtIn().filter(({ kind }) => kind === 'operator');
  expect(operators.filter((each) => theirs.get(keyOf(each)) !== String(each.returns.oid)).map(signatureOf)).toEqual([]);
  expect(operators.length).toBeGreaterThan(400);
});

test('each cast has the context that pg_cast gives', async () => {
  const theirs = await facts(`select castsource || ' ' || casttarget, castcontext from pg_cast`);
  const ofCore = allCasts().filter(({ from, to }) => !extensionOfType(from.oid) && !extensionOfType(to.oid));
  const wrong = ofCore.filter(({ from, to, context }) => theirs.get(`${from.oid} ${to.oid}`) !== context[0]);
  expect(wrong.map(({ from, to }) => `${from.name} -> ${to.name}`)).toEqual([]);
  expect(allCasts().length).toBeGreaterThan(100);
});

test('docs/functions.md is what `npm run docs:functions` writes', async () => {
  expect(readFileSync('docs/functions.md', 'utf8')).toBe(await functionsPage());
});
