import { PgError } from '../../types/pg-error.js';
import { fn } from '../registry/define.js';
import type { CallSite, Routine } from '../registry/routine.js';

const labelsOf = ({ argTypes }: CallSite): readonly string[] => argTypes[0].labels ?? [];
/** These read only their argument's type, so it is usually NULL. */
const BY_TYPE = { volatility: 'stable', strict: false } as const;

function end(name: string, position: number): Routine {
  return fn(`${name}(anyenum) -> anyenum`, {
    ...BY_TYPE,
    prepare: (site) => () => {
      const label = labelsOf(site).at(position);
      if (label !== undefined) return label;
      throw new PgError('object_not_in_prerequisite_state', `enum ${site.argTypes[0].displayName} contains no values`);
    },
  });
}

export function enumEntries(): Routine[] {
  return [
    end('enum_first', 0),
    end('enum_last', -1),
    fn('enum_range(anyenum) -> anyarray', { ...BY_TYPE, prepare: (site) => () => labelsOf(site) }),
    fn('enum_range(anyenum, anyenum) -> anyarray', {
      ...BY_TYPE,
      prepare: (site) => (first: string | null, last: string | null) => {
        const labels = labelsOf(site);
        return labels.slice(
          first === null ? 0 : labels.indexOf(first),
          last === null ? undefined : labels.indexOf(last) + 1,
        );
      },
    }),
  ];
}
