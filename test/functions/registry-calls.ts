import { builtinAreas } from '../../src/functions/index.js';
import { signatureOf } from '../../src/functions/registry/registry.js';
import type { Routine } from '../../src/functions/registry/routine.js';
import type { PgType } from '../../src/types/pg-type.js';

export interface RegistryCall {
  routine: Routine;
  /** Its heading on the reference page. */
  area: string;
  signature: string;
  /** The names of the arguments' types, with `element` for the polymorphic ones. */
  types: string[];
  sql(args: string[]): string;
}

function concrete(type: PgType, element: string) {
  if (type.kind === 'polymorphic')
    return type.name.endsWith('array') && type.name !== 'anynonarray' ? `${element}[]` : element;
  return type.element && !type.vector ? `${type.element.name}[]` : type.name;
}

function written({ kind, name, directArgs }: Routine, args: string[]) {
  if (kind === 'operator') return args.length === 1 ? `(${name} ${args[0]})` : `(${args[0]} ${name} ${args[1]})`;
  const within = directArgs === undefined ? '' : ` within group (order by ${args.slice(directArgs).join()})`;
  return `"${name}"(${args.slice(0, directArgs).join(', ')})${within}`;
}

/** A way to call each built-in function, operator and aggregate that computes from its arguments. */
export function registryCalls(element: string): RegistryCall[] {
  const { 'The session and the catalog': _, ...areas } = builtinAreas();
  const areaOf = new Map(Object.entries(areas).flatMap(([area, entries]) => entries.map((entry) => [entry, area])));
  return Object.values(areas)
    .flat()
    .filter((entry): entry is Routine => entry.kind !== 'cast' && entry.kind !== 'window')
    .filter(({ internal, args }) => !internal && args.length > 0 && !args.some(({ name }) => name === 'anyenum'))
    .map((routine) => ({
      routine,
      area: areaOf.get(routine)!,
      signature: signatureOf(routine),
      types: [...routine.args, ...(routine.variadic ? routine.args.slice(-1) : [])].map((type) =>
        concrete(type, element),
      ),
      sql: (args) => written(routine, args),
    }));
}
