import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import { LANGUAGES, PG_CATALOG, systemSchemaOid } from '../fixed-oids.js';
import { listedFunctions, listedOperators, parametersOf, type ListedRoutine } from '../routines.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';

const FIRST_CAST = 10000;
const ESTIMATED_ROWS = 1000;

function procRow(routine: ListedRoutine): NamedRow {
  const parameters = parametersOf(routine);
  const plain = parameters.every(({ mode }) => mode === 'i');
  return {
    oid: routine.oid,
    proname: routine.name,
    pronamespace: systemSchemaOid(routine.schema),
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
  };
}

export const ROUTINE_SOURCES: RowSources = {
  pg_proc: fromRecords((env) => [...listedFunctions(env).values()].map(procRow)),

  pg_aggregate: fromRecords((env) =>
    [...listedFunctions(env).values()]
      .filter(({ kind }) => kind === 'aggregate')
      .map(({ oid, directArgs, returns }) => ({
        aggfnoid: oid,
        aggkind: directArgs === undefined ? 'n' : 'o',
        aggnumdirectargs: directArgs,
        aggfinalmodify: 'r',
        aggmfinalmodify: 'r',
        aggtranstype: returns.oid,
      })),
  ),

  pg_operator: fromRecords((env) =>
    [...listedOperators(env).values()].map(({ oid, name, args, returns }) => ({
      oid,
      oprname: name,
      oprnamespace: PG_CATALOG,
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
