import { X, type LucideIcon } from 'lucide-react';
import { Fragment, useLayoutEffect, useRef, type KeyboardEvent, type MouseEvent, type ReactNode } from 'react';
import { create } from 'zustand';
import { IconButton } from './controls.js';

export interface MenuItem {
  readonly label: string;
  readonly icon?: LucideIcon;
  readonly keys?: string;
  readonly danger?: boolean;
  run(): void;
}

/** A line is drawn between groups. Items that are false are left out. */
export type MenuGroups = readonly (readonly (MenuItem | false | undefined)[])[];

interface OpenMenu {
  readonly x: number;
  readonly y: number;
  readonly groups: MenuGroups;
  readonly opener: Element | null;
}

const useOverlays = create<{ dialog?: ReactNode; dialogs: number; menu?: OpenMenu }>(() => ({ dialogs: 0 }));

export function openDialog(dialog: ReactNode): void {
  useOverlays.setState(({ dialogs }) => ({ dialog, dialogs: dialogs + 1 }));
}

export function closeDialog(): void {
  document.querySelector('dialog')?.close();
  useOverlays.setState({ dialog: undefined });
}

/** Opens under an element, or at the pointer. */
export function openMenu(at: Element | { clientX: number; clientY: number }, groups: MenuGroups): void {
  const box = at instanceof Element ? at.getBoundingClientRect() : { left: at.clientX, bottom: at.clientY - 4 };
  useOverlays.setState({ menu: { x: box.left, y: box.bottom + 4, groups, opener: document.activeElement } });
}

/** The click handler of a button that opens a menu. */
export function menuOf(groups: () => MenuGroups): (event: MouseEvent) => void {
  return (event) => openMenu(event.currentTarget, groups());
}

export function Overlays(): ReactNode {
  const { dialog, dialogs, menu } = useOverlays();
  return (
    <>
      <Fragment key={dialogs}>{dialog}</Fragment>
      {menu && <Menu {...menu} />}
    </>
  );
}

export function Dialog({ title, wide, children }: { title: string; wide?: boolean; children: ReactNode }): ReactNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    element.current!.showModal();
    element.current!.querySelector<HTMLElement>('input, textarea, select, [type=submit]')?.focus();
  }, []);
  return (
    <dialog ref={element} className={wide ? 'wide' : ''} aria-label={title} onCancel={escape}>
      <header>
        <h2>{title}</h2>
        <IconButton icon={X} label="Close" onClick={closeDialog} />
      </header>
      {children}
    </dialog>
  );
}

function escape(event: { target: EventTarget; currentTarget: EventTarget }): void {
  if (event.target === event.currentTarget) closeDialog();
}

/** Moves the focus among the elements that match `selector` by the arrow keys, Home and End. */
export function arrowKeys(selector: string, [back, forth] = ['ArrowUp', 'ArrowDown']): (event: KeyboardEvent) => void {
  return (event) => {
    const items = [...event.currentTarget.querySelectorAll<HTMLElement>(selector)];
    const at = items.indexOf(document.activeElement as HTMLElement);
    const ends: Record<string, number> = event.target instanceof HTMLInputElement ? {} : { Home: 0, End: -1 };
    const to = { [back]: Math.max(at, 0) - 1, [forth]: (at + 1) % items.length, ...ends }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    items.at(to)?.focus();
  };
}

function Menu({ x, y, groups, opener }: OpenMenu): ReactNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const menu = element.current!;
    menu.style.left = `${Math.max(Math.min(x, innerWidth - menu.offsetWidth - 8), 0)}px`;
    menu.style.top = `${Math.max(Math.min(y, innerHeight - menu.offsetHeight - 8), 0)}px`;
    menu.querySelector('button')?.focus();
  }, [x, y, groups]);
  const close = (): void => {
    useOverlays.setState({ menu: undefined });
    if (opener instanceof HTMLElement) opener.focus();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape' && event.key !== 'Tab') return arrowKeys('button')(event);
    event.preventDefault();
    close();
  };
  const shown = groups.map((group) => group.filter((item) => !!item)).filter((group) => group.length);
  return (
    <section
      className="menu-backdrop"
      aria-label="Open menu"
      onClick={close}
      onContextMenu={(event) => (event.preventDefault(), close())}
    >
      <div ref={element} className="menu" role="menu" onKeyDown={onKeyDown}>
        {shown.map((group, i) => (
          <div key={i} role="group">
            {group.map(({ label, icon: Icon, keys, danger, run }) => (
              <button key={label} role="menuitem" className={danger ? 'danger' : ''} onClick={() => setTimeout(run)}>
                {Icon && <Icon />}
                <span>{label}</span>
                {keys && <kbd aria-hidden>{keys}</kbd>}
              </button>
            ))}
          </div>
        ))}
      </div>
    </section>
  );
}
