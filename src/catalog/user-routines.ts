/** The routines of one database, as signatures: those that its users made, and those of its extensions. */

import type { Catalog } from '../didgets/catalog.js';
import type { DeclaredParameter, ExtensionDidget, RoutineDidget } from '../didgets/program-records.js';
import type { TypeReference } from '../didgets/records.js';
import { recordOf as rowOf, T } from '../types/builtin-types.js';
import type { Field, PgType } from '../types/pg-type.js';
import { schemaName } from './contents.js';
import type { Environment } from './environment.js';
import type { RoutineSignature } from './planner-services.js';
import { listedType } from './type-facts.js';

const GIVES_VALUE: readonly DeclaredParameter['mode'][] = ['out', 'inout', 'table'];

/** The parameters that a call gives values for. A procedure's call also names its OUT parameters. */
export function callParameters({
  subtype,
  parameters,
}: Pick<RoutineDidget, 'subtype' | 'parameters'>): DeclaredParameter[] {
  return parameters.filter(({ mode }) => mode !== 'table' && (mode !== 'out' || subtype === 'procedure'));
}

/** The parameters that tell overloads apart. */
export function inputParameters({ parameters }: Pick<RoutineDidget, 'parameters'>): DeclaredParameter[] {
  return parameters.filter(({ mode }) => mode !== 'table' && mode !== 'out');
}

export function outputParameters({ parameters }: Pick<RoutineDidget, 'parameters'>): DeclaredParameter[] {
  return parameters.filter(({ mode }) => GIVES_VALUE.includes(mode));
}

/** A type in a routine's signature, which may be a pseudo-type such as `trigger`. */
export function signatureType(catalog: Catalog, { oid }: TypeReference): PgType {
  return catalog.type({ oid, typmod: -1 }) ?? listedType(oid) ?? T.text;
}

/** The named columns of its result, if it has output parameters. */
export function outputColumns(catalog: Catalog, record: RoutineDidget): Field[] | undefined {
  const outputs = outputParameters(record);
  if (outputs.length === 0) return undefined;
  const isOneValue = outputs.length === 1 && record.subtype !== 'procedure';
  return outputs.map(({ name, type }, at) => ({
    name: name ?? (isOneValue ? record.name : `column${at + 1}`),
    type: signatureType(catalog, type),
  }));
}

function variadicElement(array: PgType): PgType {
  if (array.oid === T.anyarray.oid) return T.anyelement;
  return array.oid === T.anycompatiblearray.oid ? T.anycompatible : (array.element ?? array);
}

export function signatureOfRecord(catalog: Catalog, record: RoutineDidget): RoutineSignature {
  const parameters = callParameters(record);
  const columns = outputColumns(catalog, record);
  const isRow = columns && (columns.length > 1 || record.subtype === 'procedure');
  return {
    kind: record.subtype,
    schema: schemaName(catalog, record),
    name: record.name,
    args: parameters.map(({ type, mode }) => {
      const declared = signatureType(catalog, type);
      return mode === 'variadic' ? variadicElement(declared) : declared;
    }),
    argNames: parameters.map(({ name }) => name),
    defaults: parameters.flatMap((parameter) => parameter.default?.sql ?? []),
    variadic: parameters.at(-1)?.mode === 'variadic',
    returns: isRow ? rowOf(columns) : signatureType(catalog, record.returns),
    returnsSet: record.returnsSet,
    columns,
    volatility: record.volatility,
    strict: record.strict,
    record,
  };
}

export function installedExtensions({
  catalog,
  database,
}: Pick<Environment, 'catalog' | 'database'>): ExtensionDidget[] {
  return catalog.all('extension').filter(({ parent }) => parent === database.id);
}

/** The name of the schema in which an extension's objects are seen. */
export function extensionSchema(catalog: Catalog, { schema }: ExtensionDidget): string {
  return catalog.get(schema)?.name ?? 'pg_catalog';
}
