import './first-requests.js';
import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { useLogin } from './api.js';
import { LoginPage } from './pages/login.js';
import { Shell } from './shell.js';

function App(): ReactNode {
  const { identity } = useLogin();
  return identity ? <Shell /> : identity === null && <LoginPage />;
}

// A file dropped beside its target would otherwise replace the page.
for (const name of ['dragover', 'drop'] as const)
  addEventListener(name, (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());

createRoot(document.getElementById('root')!).render(<App />);
