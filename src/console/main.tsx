import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/layout.css';
import './styles/sidebar.css';
import './styles/editor.css';
import './styles/results.css';
import { type JSX, render } from 'preact';
import { openFirstDatabase } from './state/catalog.js';
import { theme } from './state/preferences.js';
import { login } from './state/session.js';
import { Header } from './views/header.js';
import { ResultPane } from './views/result-pane.js';
import { Sidebar } from './views/sidebar.js';
import { SignIn } from './views/sign-in.js';
import { SqlPane } from './views/sql-pane.js';

function Console(): JSX.Element {
  if (login.value === undefined) return <SignIn />;
  return (
    <div class="workspace">
      <Header />
      <Sidebar />
      <main>
        <SqlPane />
        <ResultPane />
      </main>
    </div>
  );
}

theme.subscribe((name) => document.documentElement.style.setProperty('color-scheme', name));
login.subscribe((current) => current && openFirstDatabase());
render(<Console />, document.body);
