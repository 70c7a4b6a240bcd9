/** The extension tablefunc: `crosstab` turns rows of (name, category, value) into one row for each name. */

import { functionWithEffects } from '../../executor/define-routine.js';
import { queryRows } from '../../executor/run-query.js';
import type { StatementContext } from '../../executor/statement.js';
import type { CallSite } from '../../functions/registry/routine.js';
import { bindQuery } from '../../planner/bind/index.js';
import { parse } from '../../planner/parse/parse.js';
import type { Feature } from '../../session/feature.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import { formatText, parseText } from '../../types/text-form.js';
import { applyTypmod } from '../../types/typmod.js';
import type { Row, Value } from '../../types/value.js';

/** A query's rows as text, since the column definition list, and not the query, decides the result's types. */
async function textRows(
  sql: string,
  context: StatementContext,
): Promise<{ types: PgType[]; rows: (string | null)[][] }> {
  const statements = parse(sql);
  if (statements.length !== 1) throw new PgError('invalid_parameter_value', 'crosstab takes one query');
  const { query } = bindQuery(statements[0].node, context.env);
  const types = query.columns.map(({ type }) => type);
  const print = (value: Value, at: number): string | null =>
    value === null ? null : formatText(types[at], value, context.env.format);
  return { types, rows: (await queryRows(query, context)).map((row) => row.slice(0, types.length).map(print)) };
}

/** Rows that follow one another with the same name. */
function runsByName<Item extends readonly (string | null)[]>(rows: readonly Item[]): Item[][] {
  const runs: Item[][] = [];
  for (const row of rows) {
    if (runs.at(-1)?.[0][0] === row[0]) runs.at(-1)!.push(row);
    else runs.push([row]);
  }
  return runs;
}

function typedRow(texts: readonly (string | null | undefined)[], { returns, env }: CallSite): Row {
  return returns.fields!.map(({ type }, at) => {
    const text = texts[at] ?? null;
    return text === null ? null : applyTypmod(type, parseText(type, text, env.format), false);
  });
}

function resultFields({ returns }: CallSite): readonly Field[] {
  if (returns.fields) return returns.fields;
  throw new PgError(
    'feature_not_supported',
    'function returning record called in context that cannot accept type record',
  );
}

/** Values fill the columns from the left, whatever their categories are. */
async function byPosition(context: StatementContext, sql: string, site: CallSite): Promise<Row[]> {
  const [name, ...values] = resultFields(site);
  const { types, rows } = await textRows(sql, context);
  if (rows.length === 0) return [];
  if (types.length !== 3) {
    const detail = 'The provided SQL must return 3 columns: rowid, category, and values.';
    throw new PgError('invalid_parameter_value', 'invalid source data SQL statement', { detail });
  }
  if (name.type.oid !== types[0].oid)
    throw new PgError('datatype_mismatch', 'invalid return type', {
      detail: 'SQL rowid datatype does not match return rowid datatype.',
    });
  if (values.length === 0 || values.some(({ type }) => type.oid !== types[2].oid))
    throw new PgError('syntax_error', 'return and sql tuple descriptions are incompatible');
  return runsByName(rows).map((run) => typedRow([run[0][0], ...run.map((row) => row[2])], site));
}

async function categoriesOf(sql: string, context: StatementContext): Promise<Map<string, number>> {
  const { types, rows } = await textRows(sql, context);
  if (types.length !== 1 || rows.length === 0)
    throw new PgError('syntax_error', 'provided "categories" SQL must return 1 column of at least one row');
  const positions = new Map<string, number>();
  for (const [category] of rows) {
    if (category === null) throw new PgError('syntax_error', 'provided "categories" SQL must not return NULL values');
    if (positions.has(category)) throw new PgError('duplicate_object', 'duplicate category name');
    positions.set(category, positions.size);
  }
  return positions;
}

/** Each category has its column. Columns between the name and the category are taken from a name's first row. */
async function byCategory(context: StatementContext, sql: string, categorySql: string, site: CallSite): Promise<Row[]> {
  const width = resultFields(site).length;
  const positions = await categoriesOf(categorySql, context);
  const { types, rows } = await textRows(sql, context);
  const leading = types.length - 2;
  if (rows.length === 0) return [];
  if (leading < 1) throw new PgError('invalid_parameter_value', 'invalid source data SQL statement');
  if (leading + positions.size !== width) {
    const detail = `Query-specified return tuple has ${width} columns but crosstab returns ${leading + positions.size}.`;
    throw new PgError('syntax_error', 'invalid return type', { detail });
  }
  return runsByName(rows).map((run) => {
    const texts = run[0].slice(0, leading);
    for (const row of run) {
      const position = row[leading] === null ? undefined : positions.get(row[leading]);
      if (position !== undefined) texts[leading + position] = row[leading + 1];
    }
    return typedRow(texts, site);
  });
}

const TRAITS = { strict: true, volatility: 'stable' } as const;

export const crosstabFeature: Feature = {
  title: 'Crosstab',
  extensions: {
    tablefunc: {
      version: '1.0',
      comment: 'functions that manipulate whole tables, including crosstab',
      trusted: true,
      routines: () => [
        functionWithEffects('crosstab(text) -> setof record', TRAITS, byPosition),
        functionWithEffects('crosstab(text, int4) -> setof record', TRAITS, (context, sql, _count, site) =>
          byPosition(context, sql, site),
        ),
        functionWithEffects('crosstab(text, text) -> setof record', TRAITS, byCategory),
      ],
    },
  },
};
