import { useState, type ReactNode } from 'react';
import type { Failure, SqlRequest } from '../../protocol.js';
import { failureOf } from '../api.js';
import { change } from '../use-load.js';
import { Button, Field, Input, Select, type Choice } from './controls.js';
import { Problem, Spinner, toast } from './feedback.js';
import { closeDialog, Dialog, openDialog } from './overlays.js';

export interface Action {
  readonly busy: boolean;
  readonly error?: Failure;
  start(work: () => unknown): void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Failure }>({ busy: false });
  const start = (work: () => unknown): void => {
    if (state.busy) return;
    setState({ busy: true });
    Promise.resolve()
      .then(work)
      .then(
        () => setState({ busy: false }),
        (error: unknown) => setState({ busy: false, error: failureOf(error) }),
      );
  };
  return { ...state, start };
}

interface FormDialogProps {
  readonly title: string;
  /** The label of the button that submits. */
  readonly verb: string;
  readonly danger?: boolean;
  readonly wide?: boolean;
  readonly disabled?: boolean;
  readonly children?: ReactNode;
  /** The dialog closes when it succeeds, and shows its error when it fails. */
  submit(): unknown;
}

export function FormDialog({ title, verb, danger, wide, disabled, children, submit }: FormDialogProps): ReactNode {
  const action = useAction();
  return (
    <Dialog title={title} wide={wide}>
      <form
        className="stack"
        onKeyDown={({ key, ctrlKey, metaKey, currentTarget }) =>
          key === 'Enter' && (ctrlKey || metaKey) && currentTarget.requestSubmit()
        }
        onSubmit={(event) => {
          event.preventDefault();
          const form = event.currentTarget;
          if (!disabled) action.start(() => submitted(form, submit));
        }}
      >
        {children}
        <Problem error={action.error} />
        <footer>
          {action.busy && <Spinner />}
          <Button onClick={closeDialog}>Cancel</Button>
          <Button type="submit" tone={danger ? 'danger' : 'primary'} disabled={disabled || action.busy}>
            {verb}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}

/** The dialog may have been closed, and another opened, by the time the work ends. */
async function submitted(form: HTMLFormElement, submit: () => unknown): Promise<void> {
  try {
    await submit();
    if (form.isConnected) closeDialog();
  } catch (error) {
    if (form.isConnected) throw error;
    toast(failureOf(error));
  }
}

export interface Question {
  readonly label: string;
  readonly help?: string;
  readonly initial?: string;
  readonly placeholder?: string;
  readonly optional?: boolean;
  readonly choices?: readonly Choice[];
  readonly suggestions?: readonly string[];
  /** A password. */
  readonly secret?: boolean;
  /** Several lines of SQL. */
  readonly code?: boolean;
}

interface Questionnaire<Key extends string> extends Omit<FormDialogProps, 'submit' | 'children'> {
  readonly text?: string;
  readonly questions: Readonly<Record<Key, Question>>;
  submit(answers: Record<Key, string>): unknown;
}

export function ask<Key extends string>(questionnaire: Questionnaire<Key>): void {
  openDialog(<Questions {...questionnaire} />);
}

/** Asks before a statement that cannot be undone. */
export function confirm(verb: string, name: string, text: string, request: SqlRequest, then?: () => void): void {
  const submit = (): Promise<void> => change(request).then(then);
  ask({ title: `${verb} ${name}?`, verb, danger: true, text, questions: {}, submit });
}

function Questions<Key extends string>({ text, questions, submit, ...dialog }: Questionnaire<Key>): ReactNode {
  const entries = Object.entries(questions) as [Key, Question][];
  const first = ({ initial, choices = [''] }: Question): string => initial ?? [choices[0] ?? ''].flat()[0];
  const [answers, setAnswers] = useState(
    Object.fromEntries(entries.map(([key, question]) => [key, first(question)])) as Record<Key, string>,
  );
  return (
    <FormDialog {...dialog} submit={() => submit(answers)}>
      {text && <p className="muted">{text}</p>}
      {entries.map(([key, { label, help, placeholder, optional, choices, suggestions, secret, code }]) => {
        const onChange = (value: string): void => setAnswers({ ...answers, [key]: value });
        const shared = { value: answers[key], required: !optional, placeholder };
        return (
          <Field key={key} label={label} help={help}>
            {choices ? (
              <Select value={answers[key]} choices={choices} onChange={onChange} />
            ) : code ? (
              <textarea {...shared} rows={5} spellCheck={false} onChange={(event) => onChange(event.target.value)} />
            ) : (
              <Input {...shared} type={secret ? 'password' : undefined} suggestions={suggestions} onChange={onChange} />
            )}
          </Field>
        );
      })}
    </FormDialog>
  );
}
