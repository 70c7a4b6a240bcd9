import { Columns2, Radio, X } from 'lucide-react';
import { useEffect, useRef, type KeyboardEvent, type ReactNode } from 'react';
import { IconButton } from '../ui/controls.js';
import { arrowKeys } from '../ui/overlays.js';
import { Pane } from './pane.js';
import { closeTab, MAX_PANES, showTab, useTabs } from './tabs.js';
import { Welcome } from './welcome.js';

export function Results(): ReactNode {
  const { tabs, shown, current } = useTabs();
  const strip = useRef<HTMLDivElement>(null);
  useEffect(
    () => void strip.current?.querySelector('[aria-current=true]')?.scrollIntoView({ inline: 'nearest' }),
    [current],
  );
  if (!tabs.length) return <Welcome />;
  const onKey = (id: number) => (event: KeyboardEvent) => event.key === 'Delete' && closeTab(id);
  return (
    <div className="results">
      <h1 className="unseen">Results</h1>
      {/* A list of tabs may hold nothing else, so it names them, and they stand beside their buttons. */}
      <div
        role="tablist"
        aria-label="Results"
        aria-multiselectable
        aria-owns={tabs.map(({ id }) => `tab-${id}`).join(' ')}
      />
      <div className="tab-strip" ref={strip} onKeyDown={arrowKeys('[role=tab]', ['ArrowLeft', 'ArrowRight'])}>
        {tabs.map(({ id, title, origin, live }) => (
          <div
            key={id}
            className="tab"
            aria-current={id === current}
            data-shown={shown.includes(id)}
            onAuxClick={() => closeTab(id)}
          >
            <button
              id={`tab-${id}`}
              role="tab"
              aria-selected={shown.includes(id)}
              title={origin.sql}
              onClick={(event) => showTab(id, event.shiftKey)}
              onKeyDown={onKey(id)}
            >
              {live && <Radio />}
              <span className="clip">{title}</span>
            </button>
            {!shown.includes(id) && shown.length < MAX_PANES && (
              <IconButton icon={Columns2} label={`Show ${title} beside`} onClick={() => showTab(id, true)} />
            )}
            <IconButton icon={X} label={`Close ${title}`} onClick={() => closeTab(id)} />
          </div>
        ))}
      </div>
      <div className="panes" data-count={shown.length}>
        {shown.map((id) => (
          <Pane key={id} tab={tabs.find((tab) => tab.id === id)!} alone={shown.length === 1} current={id === current} />
        ))}
      </div>
    </div>
  );
}
