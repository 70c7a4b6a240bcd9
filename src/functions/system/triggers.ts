import { isDeepStrictEqual } from 'node:util';
import { TRIGGER_TYPE } from '../../catalog/fixed-oids.js';
import { listedType } from '../../catalog/type-facts.js';
import { PgError } from '../../types/pg-error.js';
import { baseType } from '../../types/pg-type.js';
import { printTsvector } from '../../types/text-search/tsvector.js';
import { implementedFunction } from '../registry/define.js';
import type { BuiltinTrigger } from '../registry/implementation.js';
import type { Routine } from '../registry/routine.js';
import { configurationNamed } from '../text-search/dictionaries.js';
import { toTsvector } from '../text-search/documents.js';
/** A function that only a trigger can call. */
export function triggerFunction(name: string, fire: BuiltinTrigger['fire']): Routine {
  const routine = implementedFunction(
    `${name}() -> void`,
    { volatility: 'volatile', strict: name.startsWith('suppress') },
    { kind: 'trigger', fire },
  );
  return { ...routine, returns: listedType(TRIGGER_TYPE)! };
}

/** Its arguments are the tsvector column, a text search configuration, and the text columns to index. */
const updateDocument: BuiltinTrigger['fire'] = ({ trigger, relation, new: fresh }) => {
  const [target, configuration, ...sources] = trigger.arguments;
  if (!fresh || trigger.timing !== 'before' || sources.length === 0)
    throw new PgError(
      'triggered_action_exception',
      'tsvector_update_trigger must be fired BEFORE INSERT or UPDATE FOR EACH ROW, with three or more arguments',
    );
  const position = (name: string, kinds: RegExp, typeName: string): number => {
    const at = relation.columns.findIndex((column) => column.name === name);
    if (at < 0) throw new PgError('undefined_column', `column "${name}" does not exist`);
    if (kinds.test(baseType(relation.columns[at].type).name)) return at;
    throw new PgError('datatype_mismatch', `column "${name}" is not of ${typeName} type`);
  };
  const texts = sources.map((name) => fresh[position(name, /^(text|varchar|bpchar)$/, 'a character')] as string | null);
  const document = toTsvector(configurationNamed(configuration.split('.')), [
    texts.filter((text) => text !== null).join(' '),
  ]);
  return fresh.with(position(target, /^tsvector$/, 'tsvector'), printTsvector(document));
};

export function triggerEntries(): Routine[] {
  return [
    triggerFunction('tsvector_update_trigger', updateDocument),
    triggerFunction('suppress_redundant_updates_trigger', ({ old, new: fresh }) =>
      isDeepStrictEqual(old, fresh) ? null : fresh,
    ),
  ];
}

/** By the client's statement: how many triggers are running inside one another. */
export const triggerDepths = new WeakMap<object, number>();
