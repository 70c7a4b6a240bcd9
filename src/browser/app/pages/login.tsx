import { useState, type ReactNode } from 'react';
import { logIn } from '../api.js';
import { Button, Field, Input } from '../ui/controls.js';
import { Problem } from '../ui/feedback.js';
import { useAction } from '../ui/forms.js';

export function LoginPage(): ReactNode {
  const [form, setForm] = useState({ user: 'postgres', password: '', database: 'postgres' });
  const action = useAction();
  const bound = (key: keyof typeof form): Parameters<typeof Input>[0] => ({
    value: form[key],
    required: true,
    onChange: (value) => setForm({ ...form, [key]: value }),
  });
  return (
    <main className="login">
      <form className="card stack" onSubmit={(event) => (event.preventDefault(), action.start(() => logIn(form)))}>
        <img src="/icon.svg" alt="" />
        <div>
          <h1>Didget Browser</h1>
          <p className="muted">Log in with your SQL role.</p>
        </div>
        <Field label="Role">
          <Input {...bound('user')} autoComplete="username" />
        </Field>
        <Field label="Password">
          <Input {...bound('password')} type="password" autoComplete="current-password" autoFocus />
        </Field>
        <Field label="Database">
          <Input {...bound('database')} />
        </Field>
        <Problem error={action.error} />
        <Button type="submit" tone="primary" disabled={action.busy}>
          Log in
        </Button>
        <small className="muted">
          A new pod’s password is in the line that <code>didgets serve</code> printed. To set another, start the server
          with <code>DIDGETS_PASSWORD</code>.
        </small>
      </form>
    </main>
  );
}
