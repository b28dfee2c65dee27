import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { signIn } from '../state/session.js';

export function SignIn(): JSX.Element {
  const [problem, setProblem] = useState<string>();
  const password = useRef<HTMLInputElement>(null);
  useEffect(() => password.current?.focus(), []);

  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    const fields = new FormData(event.target as HTMLFormElement);
    signIn(String(fields.get('user')), String(fields.get('password'))).catch((error: Error) => {
      setProblem(error.message);
      password.current?.select();
    });
  };

  return (
    <main class="sign-in">
      <form onSubmit={submit}>
        <h1 class="brand">Tidegate</h1>
        <label>
          User
          <input name="user" defaultValue="root" autocomplete="username" autocapitalize="none" required />
        </label>
        <label>
          Password
          <input ref={password} name="password" type="password" autocomplete="current-password" required />
        </label>
        {problem !== undefined && (
          <p class="problem" role="alert">
            {problem}
          </p>
        )}
        <button type="submit" class="primary">
          Sign in
        </button>
        <p class="muted">
          On a new server, root's password is <code>taosdata</code>.
        </p>
      </form>
    </main>
  );
}
