import { Database, LogOut, Moon, Search, Sun } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { logOut, sql, useIdentity } from './api.js';
import { CatalogContext } from './catalog.js';
import { useTabAddresses } from './data/use-tab-addresses.js';
import { nextCatalog } from './first-requests.js';
import { addressOf, usePlace } from './navigation.js';
import { PAGE_GROUPS } from './page-list.js';
import { QuickOpen } from './quick-open.js';
import { toggleTheme, useDark } from './theme.js';
import { IconButton } from './ui/controls.js';
import { Boundary, Toasts } from './ui/feedback.js';
import { openDialog, Overlays } from './ui/overlays.js';
import { useLoad, useSelect } from './use-load.js';
import { MODIFIER } from './words.js';

function onKey(event: KeyboardEvent): void {
  if (event.key !== 'k' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  openDialog(<QuickOpen />);
}

function StandbyBadge(): ReactNode {
  const isStandby = useSelect(sql`SELECT 1 WHERE pg_is_in_recovery()`).value?.length;
  return !!isStandby && <span className="badge warning">read-only standby</span>;
}

export function Shell(): ReactNode {
  const { user, database } = useIdentity();
  const { page } = usePlace();
  const dark = useDark();
  const catalog = useLoad('catalog', nextCatalog);
  useTabAddresses(catalog.value);
  const [current, , Content] = PAGE_GROUPS.flat().find(([title]) => title.toLowerCase() === page) ?? PAGE_GROUPS[0][0];
  useEffect(() => void (document.title = `${current} · Didget Browser`), [current]);
  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  return (
    <CatalogContext value={catalog}>
      <div className="shell">
        <header className="top-bar">
          <a className="brand" href={addressOf('data')}>
            <img src="/icon.svg" alt="" /> Didget Browser
          </a>
          <button className="go-to" onClick={() => openDialog(<QuickOpen />)}>
            <Search /> Go to a table or page <kbd aria-hidden>{MODIFIER} K</kbd>
          </button>
          <div className="row">
            <StandbyBadge />
            <span className="identity" title="Role and database">
              <Database /> {user}@{database}
            </span>
            <IconButton icon={dark ? Sun : Moon} label={dark ? 'Light theme' : 'Dark theme'} onClick={toggleTheme} />
            <IconButton icon={LogOut} label="Log out" onClick={() => void logOut()} />
          </div>
        </header>
        <nav className="rail" aria-label="Pages">
          {PAGE_GROUPS.map((group, i) => (
            <div key={i}>
              {group.map(([title, Icon]) => (
                <a key={title} href={addressOf(title.toLowerCase())} aria-current={title === current && 'page'}>
                  <Icon /> {title}
                </a>
              ))}
            </div>
          ))}
        </nav>
        <main>
          <Boundary key={current}>
            <Content />
          </Boundary>
        </main>
      </div>
      <Overlays />
      <Toasts />
    </CatalogContext>
  );
}
