import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { lowerSpread, type SpreadName } from '../numeric/totals.js';
import { aggregate } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';

const SPREADS: Record<string, SpreadName> = {
  var_pop: 'var_pop',
  var_samp: 'var_samp',
  variance: 'var_samp',
  stddev_pop: 'stddev_pop',
  stddev_samp: 'stddev_samp',
  stddev: 'stddev_samp',
};

/** The engine refuses infinities and NaN here, where Postgres answers NaN. */
function floatSpread(name: string, value: EngineSql, lowering: Lowering): EngineSql {
  const finite = esql`CASE WHEN NOT isfinite(${value}) THEN 0 ELSE ${value} END`;
  return esql`(${lowering.aggregate(name, finite)} + abs(${lowering.aggregate('max', esql`${value} * 0`)}))`;
}

function spreadEntries([name, engine]: [string, SpreadName]): Routine[] {
  return [
    ...['int2', 'int4', 'int8', 'numeric'].map((type) =>
      aggregate(`${name}(${type}) -> numeric`, { lower: lowerSpread(engine) }),
    ),
    ...['float4', 'float8'].map((type) =>
      aggregate(`${name}(${type}) -> float8`, {
        lower: ([value], lowering) => floatSpread(engine, value.sql, lowering),
      }),
    ),
  ];
}

/** The sums over the rows where both values are present, from which each regression aggregate follows. */
type Moments = Record<'count' | 'avgx' | 'avgy' | 'sxx' | 'syy' | 'sxy', EngineSql>;

const REGRESSIONS: Record<string, (of: Moments) => EngineSql> = {
  regr_avgx: ({ avgx }) => avgx,
  regr_avgy: ({ avgy }) => avgy,
  regr_sxx: ({ sxx }) => sxx,
  regr_syy: ({ syy }) => syy,
  regr_sxy: ({ sxy }) => sxy,
  covar_pop: ({ sxy, count }) => esql`${sxy} / ${count}`,
  covar_samp: ({ sxy, count }) => esql`${sxy} / nullif(${count} - 1, 0)`,
  corr: ({ sxx, syy, sxy }) => esql`${sxy} / nullif(sqrt(${sxx} * ${syy}), 0)`,
  regr_slope: ({ sxx, sxy }) => esql`${sxy} / nullif(${sxx}, 0)`,
  regr_intercept: ({ avgx, avgy, sxx, sxy }) => esql`${avgy} - ${avgx} * ${sxy} / nullif(${sxx}, 0)`,
  regr_r2: ({ sxx, syy, sxy }) =>
    esql`CASE WHEN ${sxx} = 0 THEN NULL WHEN ${syy} = 0 THEN 1 ELSE ${sxy} * ${sxy} / (${sxx} * ${syy}) END`,
};

function momentsOf(y: EngineSql, x: EngineSql, lowering: Lowering): Moments {
  const count = lowering.aggregate('regr_count', y, x);
  const paired = (value: EngineSql, other: EngineSql): EngineSql =>
    esql`CASE WHEN ${other} IS NOT NULL THEN ${value} END`;
  const products = (a: EngineSql, b: EngineSql): EngineSql =>
    esql`(${lowering.aggregate('covar_pop', a, b)} * ${count})`;
  return {
    count: esql`CAST(${count} AS BIGINT)`,
    avgx: lowering.aggregate('regr_avgx', y, x),
    avgy: lowering.aggregate('regr_avgy', y, x),
    sxx: products(x, paired(x, y)),
    syy: products(y, paired(y, x)),
    sxy: products(y, x),
  };
}

export function statisticsEntries(): Routine[] {
  return [
    ...Object.entries(SPREADS).flatMap(spreadEntries),
    aggregate('regr_count(float8, float8) -> int8', {
      lower: ([y, x], lowering) => momentsOf(y.sql, x.sql, lowering).count,
    }),
    ...Object.entries(REGRESSIONS).map(([name, formula]) =>
      aggregate(`${name}(float8, float8) -> float8`, {
        lower: ([y, x], lowering) => esql`(${formula(momentsOf(y.sql, x.sql, lowering))})`,
      }),
    ),
  ];
}
