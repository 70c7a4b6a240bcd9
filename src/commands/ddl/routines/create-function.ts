import type { CreateFunctionStmt, DefElem, DoStmt, Node } from '@pgsql/types';
import { withSearchPath, type Environment } from '../../../catalog/environment.js';
import { TRIGGER_TYPE } from '../../../catalog/fixed-oids.js';
import { inputParameters, outputParameters, signatureOfRecord, signatureType } from '../../../catalog/user-routines.js';
import type { DeclaredParameter, RoutineDidget } from '../../../didgets/program-records.js';
import type { Dependency, TypeReference } from '../../../didgets/records.js';
import { callUserRoutine, valueOfUse } from '../../../executor/routines/call-user-routine.js';
import type { StatementContext, StatementHandler } from '../../../executor/statement.js';
import { bindForDefinition, checkSqlResult } from '../../../planner/bind/index.js';
import { sqlFunctionBody } from '../../../planner/parse/sql-function-body.js';
import { kindOf, listItems, names, nodesAs } from '../../../planner/parse/syntax.js';
import { programOf } from '../../../planner/plpgsql/index.js';
import { Scanner } from '../../../planner/plpgsql/scanner.js';
import { planDependencies } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { parseQualifiedName } from '../../../types/identifiers.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { optionText } from '../../option-values.js';
import { definition } from '../definition.js';
import { typeReference } from '../tables/edit.js';
import { withAttributes } from './attributes.js';
import { signatureTypeNamed } from './lookup.js';
import { declareParameters, invalidDefinition, namesTemporaryRoutine, putRoutine } from './parameters.js';

function languageOf(options: readonly DefElem[], otherwise: string | undefined): RoutineDidget['language'] {
  const option = options.find(({ defname }) => defname === 'language');
  const language = option ? optionText(option) : otherwise;
  if (language === 'sql' || language === 'plpgsql') return language;
  if (language === undefined) throw invalidDefinition('no language specified');
  if (language === 'c' || language === 'internal') throw unsupported(`a function in language ${language}`);
  throw new PgError('undefined_object', `language "${language}" does not exist`, {
    hint: 'The languages are sql and plpgsql.',
  });
}

function resultOf(
  { returnType, is_procedure: isProcedure }: CreateFunctionStmt,
  parameters: readonly DeclaredParameter[],
  env: Environment,
): TypeReference {
  const outputs = outputParameters({ parameters });
  const implied = outputs.length > 1 || (isProcedure && outputs.length > 0) ? T.record.oid : outputs.at(0)?.type.oid;
  const oid = returnType
    ? signatureTypeNamed(returnType, env).oid
    : (implied ?? (isProcedure ? T.void.oid : undefined));
  if (oid === undefined) throw invalidDefinition('function result type must be specified');
  const typeOf = (reference: { oid: number }): PgType => signatureType(env.catalog, { ...reference, typmod: -1 });
  if (implied !== undefined && oid !== implied)
    throw invalidDefinition(
      `function result type must be ${typeOf({ oid: implied }).displayName} because of OUT parameters`,
    );
  const isPolymorphic = ({ type }: { type: { oid: number } }): boolean => typeOf(type).kind === 'polymorphic';
  if (isPolymorphic({ type: { oid } }) && !inputParameters({ parameters }).some(isPolymorphic))
    throw invalidDefinition('cannot determine result data type');
  return { oid, typmod: -1 };
}

/** The texts of the statements of `RETURN ...` or `BEGIN ATOMIC ... END`. */
function atomicTexts(body: Node, source: string): { form: 'return' | 'block'; texts: string[] } {
  const scanner = new Scanner(source);
  const form = 'ReturnStmt' in body ? 'return' : 'block';
  scanner.textUntil(form === 'return' ? 'return' : 'atomic');
  scanner.next();
  const texts: string[] = [];
  while (!scanner.isAt('end', '')) {
    const isReturn = form === 'return' || scanner.accept('return');
    const text = scanner.textUntil(';', '');
    if (text !== '') texts.push(isReturn ? `SELECT ${text}` : text);
    scanner.accept(';');
  }
  return { form, texts };
}

/** Binds a SQL function's statements, so that mistakes show at once. Gives what they name. */
function checkSqlBody(record: RoutineDidget, env: Environment): Dependency[] {
  const inputs = inputParameters(record).map(({ type }) => ({ type: signatureType(env.catalog, type), value: null }));
  const statements = sqlFunctionBody(record);
  const { returns } = signatureOfRecord(env.catalog, record);
  if (inputs.some(({ type }) => type.kind === 'polymorphic')) return [];
  const trees = statements.map(({ node, uses }) =>
    /^(Select|Insert|Update|Delete|Merge)Stmt$/.test(kindOf(node))
      ? bindForDefinition(
          node,
          env,
          uses.map((use) => valueOfUse(use, inputs).type),
        )
      : undefined,
  );
  if (returns.oid !== T.void.oid) checkSqlResult(trees.at(-1)?.result?.columns ?? [], record.name, returns, env);
  return trees.flatMap((tree) => (tree ? planDependencies(tree, env) : []));
}

async function createFunction(statement: CreateFunctionStmt, { env, text }: StatementContext): Promise<void> {
  const { funcname, returnType, sql_body: sqlBody, is_procedure: isProcedure } = statement;
  const options = nodesAs(statement.options, 'DefElem');
  const language = languageOf(options, sqlBody && 'sql');
  const [body] = names(listItems(options.find(({ defname }) => defname === 'as')?.arg)) as (string | undefined)[];
  if (body === undefined && !sqlBody) throw invalidDefinition('no function body specified');
  if (body !== undefined && sqlBody) throw invalidDefinition('duplicate function body specified');
  if (sqlBody && language !== 'sql') throw invalidDefinition('inline SQL function body only valid for language SQL');

  const parameters = declareParameters(statement.parameters, env);
  const returns = resultOf(statement, parameters, env);
  if (returns.oid === TRIGGER_TYPE && language === 'sql')
    throw invalidDefinition('SQL functions cannot return type trigger');
  if (returns.oid === TRIGGER_TYPE && parameters.length > 0)
    throw invalidDefinition('trigger functions cannot have declared arguments');
  const atomic = sqlBody && atomicTexts(sqlBody, text);
  const content: Parameters<typeof putRoutine>[1] = {
    subtype: isProcedure ? 'procedure' : 'function',
    parameters,
    returns,
    returnsSet: returnType?.setof ?? false,
    language,
    body: body ?? '',
    volatility: 'volatile',
    strict: false,
    atomic: atomic && { form: atomic.form, searchPath: env.searchPath, statements: atomic.texts, dependencies: [] },
  };
  const record = await putRoutine(funcname, withAttributes(content, options, env), statement.replace, env);

  if (record.atomic) {
    const dependencies = checkSqlBody(record, env).filter(({ id }) => id !== record.id);
    await env.transaction.put({ ...record, atomic: { ...record.atomic, dependencies } });
  } else if (env.settings.get('check_function_bodies') === 'on') {
    if (language === 'plpgsql') programOf(record);
    else checkSqlBody(record, withSearchPathOf(record, env));
  }
}

function withSearchPathOf({ settings }: RoutineDidget, env: Environment): Environment {
  if (settings?.search_path === undefined) return env;
  return withSearchPath(
    env,
    settings.search_path.split(',').flatMap((name) => (name.trim() === '""' ? [] : parseQualifiedName(name))),
  );
}

export const createFunctionHandler = definition<CreateFunctionStmt>(
  ({ is_procedure: isProcedure }) => (isProcedure ? 'CREATE PROCEDURE' : 'CREATE FUNCTION'),
  createFunction,
  ({ funcname }) => namesTemporaryRoutine(funcname),
);

export const doHandler: StatementHandler<DoStmt> = {
  async run({ args }, context) {
    const options = nodesAs(args, 'DefElem');
    const language = languageOf(options, 'plpgsql');
    if (language === 'sql')
      throw new PgError('feature_not_supported', 'language "sql" does not support inline code execution');
    const body = options.find(({ defname }) => defname === 'as');
    if (!body) throw new PgError('syntax_error', 'no inline code specified');
    const block: RoutineDidget = {
      ...{ id: 0, name: 'inline_code_block', parent: 0, owner: context.env.user.id },
      ...{ type: 'routine', subtype: 'procedure', language, body: optionText(body), parameters: [] },
      ...{ returns: typeReference(T.void), returnsSet: false, volatility: 'volatile', strict: false },
    };
    await callUserRoutine(block, [], { argTypes: [], returns: T.void }, context);
    return { tag: 'DO' };
  },
};
