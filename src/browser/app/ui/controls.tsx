import { Search, X, type LucideIcon } from 'lucide-react';
import { useId, type ComponentProps, type ReactNode } from 'react';

type ButtonProps = ComponentProps<'button'> & { icon?: LucideIcon; tone?: 'primary' | 'danger' | 'quiet' };

export function Button({ icon: Icon, tone, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button type="button" className={`button ${tone ?? ''}`} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  icon: Icon,
  label,
  ...rest
}: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  return (
    <button type="button" className="icon-button" title={label} aria-label={label} {...rest}>
      <Icon />
    </button>
  );
}

/** A plain value, or a value with its label. */
export type Choice = string | readonly [value: string, label: string];

type Changing<Tag extends 'input' | 'select'> = Omit<ComponentProps<Tag>, 'onChange'> & {
  onChange(value: string): void;
};

export function Select({ choices, onChange, ...rest }: Changing<'select'> & { choices: readonly Choice[] }): ReactNode {
  return (
    <select onChange={(event) => onChange(event.target.value)} {...rest}>
      {choices.map((choice, i) => {
        const [value, label] = typeof choice === 'string' ? [choice, choice] : choice;
        return (
          <option key={i} value={value}>
            {label}
          </option>
        );
      })}
    </select>
  );
}

export function Input({
  onChange,
  suggestions,
  ...rest
}: Changing<'input'> & { suggestions?: readonly string[] }): ReactNode {
  const list = useId();
  return (
    <>
      <input
        spellCheck={false}
        autoComplete="off"
        list={suggestions && list}
        onChange={(event) => onChange(event.target.value)}
        {...rest}
      />
      {suggestions && (
        <datalist id={list}>
          {suggestions.map((value) => (
            <option key={value} value={value} />
          ))}
        </datalist>
      )}
    </>
  );
}

export function SearchBox({ label, ...rest }: Changing<'input'> & { label: string }): ReactNode {
  return (
    <div className="search-box">
      <Search />
      <Input type="search" aria-label={label} placeholder={label} {...rest} />
    </div>
  );
}

export function Check(props: { checked: boolean; onChange(checked: boolean): void; children: ReactNode }): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={props.checked} onChange={(event) => props.onChange(event.target.checked)} />
      {props.children}
    </label>
  );
}

export function Field({ label, help, children }: { label: string; help?: string; children: ReactNode }): ReactNode {
  return (
    <div className="field">
      <label>
        <span>{label}</span>
        {children}
      </label>
      {help && <small>{help}</small>}
    </div>
  );
}

/** One condition of a search, which can be taken away. */
export function Condition({ label, onRemove }: { label: string; onRemove(): void }): ReactNode {
  return (
    <span className="condition">
      <span title={label}>{label}</span>
      <IconButton icon={X} label={`Remove ${label}`} onClick={onRemove} />
    </span>
  );
}
