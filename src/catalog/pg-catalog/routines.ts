import type { RoutineDidget } from '../../didgets/program-records.js';
import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import { aclItems } from '../acl.js';
import { optionList } from '../contents.js';
import type { Environment } from '../environment.js';
import { LANGUAGES } from '../fixed-oids.js';
import { nodeTree } from '../planner-services.js';
import { listedFunctions, listedOperators, parametersOf, routineSchemaOid, type ListedRoutine } from '../routines.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';

const FIRST_CAST = 10000;
const USER_COST = 100;
const ESTIMATED_ROWS = 1000;

/** The columns in which a user's routine differs from a built-in one. */
function recordFields(record: RoutineDidget, { catalog }: Environment): NamedRow {
  const defaults = record.parameters.flatMap((parameter) => (parameter.default ? { sql: parameter.default.sql } : []));
  return {
    xmin: record.version,
    proowner: record.owner,
    prolang: LANGUAGES[record.language],
    procost: record.cost ?? (record.aggregate ? 1 : USER_COST),
    prorows: record.returnsSet ? (record.rows ?? ESTIMATED_ROWS) : 0,
    prosecdef: record.securityDefiner,
    proleakproof: record.leakproof,
    proparallel: (record.parallel ?? 'unsafe')[0],
    proargdefaults: nodeTree(defaults),
    prosrc: record.body,
    prosqlbody: record.atomic && '<>',
    proconfig: optionList(record.settings),
    proacl: aclItems(catalog, record.grants),
  };
}

function procRow(routine: ListedRoutine, env: Environment): NamedRow {
  const parameters = parametersOf(routine, env.catalog);
  const plain = parameters.every(({ mode }) => mode === 'i');
  return {
    oid: routine.oid,
    proname: routine.name,
    pronamespace: routineSchemaOid(env, routine),
    proowner: BOOTSTRAP_ROLE,
    prolang: LANGUAGES.internal,
    procost: 1,
    prorows: routine.returnsSet ? ESTIMATED_ROWS : 0,
    provariadic: routine.variadicElement?.oid,
    prokind: routine.kind[0],
    proisstrict: routine.strict,
    proretset: routine.returnsSet,
    provolatile: routine.volatility[0],
    proparallel: routine.volatility === 'volatile' ? 'u' : 's',
    pronargs: routine.args.length,
    pronargdefaults: routine.defaults.length,
    prorettype: routine.returns.oid,
    proargtypes: routine.args.map((type) => type.oid),
    proallargtypes: plain ? null : parameters.map(({ type }) => type.oid),
    proargmodes: plain ? null : parameters.map(({ mode }) => mode),
    proargnames: parameters.some(({ name }) => name) ? parameters.map(({ name }) => name ?? '') : null,
    prosrc: routine.name,
    ...(routine.record && recordFields(routine.record, env)),
  };
}

export const ROUTINE_SOURCES: RowSources = {
  pg_proc: fromRecords((env) => [...listedFunctions(env).values()].map((routine) => procRow(routine, env))),

  pg_aggregate: fromRecords((env) =>
    [...listedFunctions(env).values()]
      .filter(({ kind }) => kind === 'aggregate')
      .map(({ oid, directArgs, returns, record }) => ({
        aggfnoid: oid,
        aggkind: directArgs === undefined ? 'n' : 'o',
        aggnumdirectargs: directArgs,
        aggfinalmodify: 'r',
        aggmfinalmodify: 'r',
        aggtranstype: (record?.aggregate?.state ?? returns).oid,
        aggtransfn: record?.aggregate?.transition,
        aggfinalfn: record?.aggregate?.final,
        aggcombinefn: record?.aggregate?.combine,
        agginitval: record?.aggregate?.initial,
      })),
  ),

  pg_operator: fromRecords((env) =>
    [...listedOperators(env).values()].map(({ oid, name, args, returns }) => ({
      oid,
      oprname: name,
      oprnamespace: routineSchemaOid(env, listedOperators(env).get(oid)!),
      oprowner: BOOTSTRAP_ROLE,
      oprkind: args.length === 2 ? 'b' : 'l',
      oprleft: args.at(-2)?.oid,
      oprright: args.at(-1)?.oid,
      oprresult: returns.oid,
    })),
  ),

  pg_cast: fromRecords((env) =>
    env.planner.casts().map(({ from, to, context }, at) => {
      const castfunc = [...listedFunctions(env).values()].find(
        ({ name, args }) => name === to.name && args.length === 1 && args[0].oid === from.oid,
      )?.oid;
      const castmethod = castfunc ? 'f' : 'b';
      return {
        oid: FIRST_CAST + at,
        castsource: from.oid,
        casttarget: to.oid,
        castfunc,
        castcontext: context[0],
        castmethod,
      };
    }),
  ),
};
