import { useState, type ReactNode } from 'react';
import { useCatalog } from './catalog.js';
import { openRelation } from './data/load-tab.js';
import { RELATION_ICONS } from './data/side-bar.js';
import { go } from './navigation.js';
import { PAGE_GROUPS } from './page-list.js';
import { SearchBox } from './ui/controls.js';
import { arrowKeys, closeDialog, Dialog } from './ui/overlays.js';

export function QuickOpen(): ReactNode {
  const [words, setWords] = useState('');
  const relations = useCatalog().relations.filter(({ kind }) => kind !== 'definition');
  const at = (label: string): number => label.toLowerCase().indexOf(words.toLowerCase());
  const places = [
    ...relations.map((each) => ({
      label: each.label,
      kind: each.dashboard ? 'dashboard' : each.kind,
      Icon: RELATION_ICONS[each.kind],
      open: () => (each.dashboard ? go('dashboards', { name: each.sql }) : openRelation(each)),
    })),
    ...PAGE_GROUPS.flat().map(([label, Icon]) => ({ label, kind: 'page', Icon, open: () => go(label.toLowerCase()) })),
  ]
    .filter(({ label }) => at(label) >= 0)
    .sort((a, b) => at(a.label) - at(b.label))
    .slice(0, 50);
  return (
    <Dialog title="Go to">
      <form
        className="stack"
        onKeyDown={arrowKeys('input, .choices button')}
        onSubmit={(event) => event.preventDefault()}
      >
        <SearchBox label="A table or page" value={words} onChange={setWords} />
        <div className="choices">
          {places.map(({ label, kind, Icon, open }, i) => (
            <button key={i} onClick={(event) => (event.preventDefault(), closeDialog(), open())}>
              <Icon />
              <span className="clip grow">{label}</span>
              <small>{kind}</small>
            </button>
          ))}
          {!places.length && <p className="muted">Nothing matches.</p>}
        </div>
      </form>
    </Dialog>
  );
}
