import { ORDER_TESTS } from '../../types/order-tests.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { compareValues } from '../../types/compare.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { estimatedComparison } from '../numeric/estimates.js';
import { fixedPointsOf, formulaOf, isLeaf, isPresentSql } from '../numeric/formula.js';
import { comparedWithSubquery } from '../numeric/subquery-values.js';
import { operator } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';

const ALONE =
  'bool numeric bpchar char bytea uuid date time timetz timestamp timestamptz interval jsonb inet oid tid pg_lsn oidvector anyenum anyarray record'.split(
    ' ',
  );

/** Types that are compared with one another, as the later of the two. */
const FAMILIES = [
  ['int2', 'int4', 'int8'],
  ['float4', 'float8'],
  ['name', 'text'],
] as const;

function lowerComparison(name: string, args: readonly Operand[], lowering: Lowering): EngineSql {
  const ordered = name !== '=' && name !== '<>';
  const byKeys = (): EngineSql =>
    esql`(${joinSql(lowering.comparable(args, ordered ? 'order' : 'equality'), ` ${name} `)})`;
  // The engine would merge two such tests into a BETWEEN, which it lacks for these types.
  if (ordered && ['array', 'record'].includes(args[0].type.kind)) return esql`(CAST(${byKeys()} AS TINYINT) = 1)`;
  return (args[0].type.kind === 'numeric' ? byEstimates(name, args, byKeys, lowering) : undefined) ?? byKeys();
}

/** Reading a double is far quicker than building a numeric's text or its key, and decides all but near ties. */
function byEstimates(
  name: string,
  args: readonly Operand[],
  byKeys: () => EngineSql,
  lowering: Lowering,
): EngineSql | undefined {
  if (fixedPointsOf(args) ?? comparedWithSubquery(args)) return undefined;
  const [left, right] = args.map(formulaOf);
  const isComputed = !isLeaf(left) || !isLeaf(right);
  // A join needs its equality as one of keys.
  const mayJoin = name === '=' && args.every((arg) => arg.constant === undefined);
  if (mayJoin || (!isComputed && (name === '=' || name === '<>'))) return undefined;
  const estimated = estimatedComparison(left, name, right);
  if (!estimated) return undefined;
  const exact = isComputed ? lowering.fallback() : byKeys();
  return esql`(CASE WHEN ${isPresentSql(left)} AND ${isPresentSql(right)} THEN coalesce(${estimated}, ${exact}) END)`;
}

function sameType(type: string, name: string): Routine {
  return operator(`${type} ${name} ${type} -> bool`, {
    prepare: (site) => (left: Value, right: Value) => ORDER_TESTS[name](compareValues(site.argTypes[0], left, right)),
    lower: (args, lowering) => lowerComparison(name, args, lowering),
  });
}

function crossType(left: string, right: string, wider: PgType, name: string): Routine {
  return operator(`${left} ${name} ${right} -> bool`, {
    evaluate: (first: Value, second: Value) => ORDER_TESTS[name](compareValues(wider, first, second)),
    lower: (args, lowering) =>
      lowerComparison(
        name,
        args.map((arg) => lowering.cast(arg, wider)),
        lowering,
      ),
  });
}

function byEquality(left: string, name: string, right: string): Routine {
  return operator(`${left} ${name} ${right} -> bool`, { lower: ([a, b]) => esql`(${a.sql} ${name} ${b.sql})` });
}

export function comparisonEntries(): Routine[] {
  const ordered = Object.keys(ORDER_TESTS).flatMap((name) => [
    ...ALONE.map((type) => sameType(type, name)),
    ...FAMILIES.flatMap((family) =>
      family.flatMap((left, i) =>
        family.map((right, j) =>
          i === j ? sameType(left, name) : crossType(left, right, T[family[Math.max(i, j)]], name),
        ),
      ),
    ),
  ]);
  const unordered = ['=', '<>'].flatMap((name) => ['xid', 'int4'].map((right) => byEquality('xid', name, right)));
  const identifiers = [byEquality('cid', '=', 'cid'), byEquality('aclitem', '=', 'aclitem')];
  return [...ordered, ...unordered, ...identifiers];
}
