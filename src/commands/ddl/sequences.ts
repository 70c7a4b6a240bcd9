import type { AlterSeqStmt, CreateSeqStmt, DefElem, Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { qualifiedName } from '../../catalog/name-resolver.js';
import type { SequenceDidget } from '../../didgets/records.js';
import { resolveTypeName } from '../../planner/bind/index.js';
import { listItems, names, nodeAs } from '../../planner/parse/syntax.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { definition } from './definition.js';
import { isTemporaryRelation, relationToAlter, requireObject, wrongKind } from './objects/lookup.js';
import { namesTemporary, placeRelation, type Placement } from './objects/placement.js';
import { optionFlag, optionsByName, optionText } from './options.js';
import { requireColumn } from './tables/edit.js';

type Parameters = Pick<SequenceDidget, 'subtype' | 'start' | 'increment' | 'min' | 'max' | 'cache' | 'cycle'>;
type SequenceOptions = ReadonlyMap<string, DefElem>;

const LIMITS = { int2: 2n ** 15n, int4: 2n ** 31n, int8: 2n ** 63n } as const;

function invalid(message: string): PgError {
  return new PgError('invalid_parameter_value', message);
}

export function sequenceSubtype(
  { kind, base }: PgType,
  subject: 'sequence' | 'identity column',
): SequenceDidget['subtype'] {
  if (!base && (kind === 'int2' || kind === 'int4' || kind === 'int8')) return kind;
  throw invalid(`${subject} type must be smallint, integer, or bigint`);
}

function integerOf(option: DefElem | undefined): bigint | undefined {
  const text = option && optionText(option);
  if (text === undefined) return undefined;
  if (!/^[+-]?\d+$/.test(text))
    throw new PgError('invalid_text_representation', `invalid input syntax for type bigint: "${text}"`);
  if (BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return BigInt(text);
  throw new PgError('numeric_value_out_of_range', `value "${text}" is out of range for type bigint`);
}

function requireWithin(label: string, value: bigint, { min, max }: Pick<Parameters, 'min' | 'max'>): void {
  if (value < BigInt(min)) throw invalid(`${label} value (${value}) cannot be less than MINVALUE (${min})`);
  if (value > BigInt(max)) throw invalid(`${label} value (${value}) cannot be greater than MAXVALUE (${max})`);
}

/** A bound that was the old type's own follows a change of type. */
function parametersOf(options: SequenceOptions, subtype: Parameters['subtype'], old?: Parameters): Parameters {
  const given = (name: string): bigint | undefined => integerOf(options.get(name));
  const limit = LIMITS[subtype];
  const increment = given('increment') ?? BigInt(old?.increment ?? 1);
  if (increment === 0n) throw invalid('INCREMENT must not be zero');
  const bound = (name: string, was: string | undefined, extreme: (limit: bigint) => bigint, usual: bigint): bigint => {
    const kept = old && !options.has(name) ? BigInt(was!) : undefined;
    const value = given(name) ?? (old && kept === extreme(LIMITS[old.subtype]) ? extreme(limit) : kept) ?? usual;
    if (value >= -limit && value < limit) return value;
    throw invalid(`${name.toUpperCase()} (${value}) is out of range for sequence data type ${T[subtype].displayName}`);
  };
  const max = bound('maxvalue', old?.max, (of) => of - 1n, increment > 0n ? limit - 1n : -1n);
  const min = bound('minvalue', old?.min, (of) => -of, increment > 0n ? 1n : -limit);
  if (min >= max) throw invalid(`MINVALUE (${min}) must be less than MAXVALUE (${max})`);
  const start = given('start') ?? BigInt(old?.start ?? (increment > 0n ? min : max));
  const range = { min: String(min), max: String(max) };
  requireWithin('START', start, range);
  const cache = given('cache') ?? BigInt(old?.cache ?? 1);
  if (cache <= 0n) throw invalid(`CACHE (${cache}) must be greater than zero`);
  const cycle = options.has('cycle') ? optionFlag(options.get('cycle')!) : (old?.cycle ?? false);
  return { subtype, ...range, start: String(start), increment: String(increment), cache: String(cache), cycle };
}

function declaredSubtype(options: SequenceOptions, env: Environment): Parameters['subtype'] | undefined {
  const typeName = nodeAs(options.get('as')?.arg, 'TypeName');
  return typeName && sequenceSubtype(resolveTypeName(typeName, env), 'sequence');
}

function ownedBy(node: Node | undefined, sequence: Placement, env: Environment): SequenceDidget['ownedBy'] {
  const parts = names(listItems(node));
  if (parts.length === 1) {
    if (parts[0] === 'none') return undefined;
    throw new PgError('syntax_error', 'invalid OWNED BY option', {
      hint: 'Specify OWNED BY table.column or OWNED BY NONE.',
    });
  }
  const record = requireObject('OBJECT_TABLE', qualifiedName(parts.slice(0, -1)), env);
  const table = env.catalog.relation(record.id);
  if (!table) throw new PgError('wrong_object_type', `sequence cannot be owned by relation "${record.name}"`);
  const difference =
    record.owner !== sequence.owner ? 'have same owner' : record.parent !== sequence.parent && 'be in same schema';
  if (difference)
    throw new PgError('object_not_in_prerequisite_state', `sequence must ${difference} as table it is linked to`);
  return { table: table.id, column: requireColumn(table, parts.at(-1)!).number };
}

export async function createSequence(
  place: Placement & Partial<SequenceDidget>,
  options: SequenceOptions,
  env: Environment,
): Promise<SequenceDidget> {
  const parameters = parametersOf(options, declaredSubtype(options, env) ?? place.subtype ?? 'int8');
  const sequence: SequenceDidget = { ...parameters, ...place, id: env.transaction.newId(), type: 'sequence' };
  await env.transaction.put(sequence);
  if (options.has('restart')) await alterSequence(sequence, options, env);
  return sequence;
}

export async function alterSequence(
  old: SequenceDidget,
  options: SequenceOptions,
  env: Environment,
  subtype = old.subtype,
): Promise<void> {
  const { transaction } = env;
  const sequence = { ...old, ...parametersOf(options, declaredSubtype(options, env) ?? subtype, old) };
  const restart = options.has('restart') ? (integerOf(options.get('restart')) ?? BigInt(sequence.start)) : undefined;
  const { value, called } = transaction.sequences.position(old);
  requireWithin('RESTART', restart ?? value, sequence);
  // A sequence that has not moved stands at its start, which may just have changed.
  const moved =
    restart !== undefined || (!called && sequence.start !== old.start)
      ? { ...sequence, counter: transaction.newId() }
      : undefined;
  await transaction.put(moved ?? sequence);
  if (moved) transaction.sequences.set(moved, restart ?? value, false);
}

export const createSequenceHandler = definition<CreateSeqStmt>(
  'CREATE SEQUENCE',
  async ({ sequence, options: nodes, if_not_exists: ifNotExists }, { env }) => {
    const options = optionsByName(nodes);
    const place = await placeRelation(sequence!, env, { ifNotExists, objects: 'sequences' });
    const owner = options.get('owned_by');
    if (place) await createSequence({ ...place, ownedBy: owner && ownedBy(owner.arg, place, env) }, options, env);
  },
  ({ sequence }, env) => namesTemporary(sequence!, env),
);

export const alterSequenceHandler = definition<AlterSeqStmt>(
  'ALTER SEQUENCE',
  async ({ sequence, options: nodes, missing_ok: ifExists }, { env }) => {
    const record = relationToAlter(sequence!, env, ifExists);
    if (!record) return;
    if (record.type !== 'sequence') throw wrongKind(record, 'sequence');
    const options = optionsByName(nodes);
    const owner = options.get('owned_by');
    const table = record.ownedBy && env.catalog.relation(record.ownedBy.table);
    if (owner && table?.columns.some(({ identity }) => identity?.sequence === record.id)) {
      throw new PgError('feature_not_supported', 'cannot change ownership of identity sequence', {
        detail: `Sequence "${record.name}" is linked to table "${table.name}".`,
      });
    }
    await alterSequence(owner ? { ...record, ownedBy: ownedBy(owner.arg, record, env) } : record, options, env);
  },
  ({ sequence }, env) => isTemporaryRelation(sequence, env),
);
