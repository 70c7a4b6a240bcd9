/** A React view that follows a pod. Render it with any renderer that runs where Node does, such as Electron's or Ink. */

import type { DidgetPod } from 'didget-gateway';
import { PodProvider, useCell, useLiveQuery, useRow, useValue } from 'didget-gateway/react';
import { createElement as h, type ReactElement } from 'react';

function Pet({ id }: { id: number }): ReactElement {
  const { data: pet } = useRow('pets', id);
  const { data: color } = useCell('pets', id, 'color');
  return h('li', null, pet ? `${String(color)} ${String(pet.species)}` : '');
}

function Pets(): ReactElement {
  const { data: species = 'dog' } = useValue<string>('shown_species');
  const {
    data = [],
    loading,
    error,
  } = useLiveQuery<{ id: number }>('SELECT id FROM pets WHERE species = $1 ORDER BY id', [species]);
  if (error) return h('p', { role: 'alert' }, error.message);
  return h('ul', { 'aria-busy': loading }, ...data.map(({ id }) => h(Pet, { key: id, id })));
}

/** `pod` comes from `openPod`, with a path or a server's URL. */
export function PetList({ pod }: { pod: DidgetPod }): ReactElement {
  return h(PodProvider, { pod }, h(Pets));
}
