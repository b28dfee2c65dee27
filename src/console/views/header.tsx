import type { JSX } from 'preact';
import { BROWSER_ZONE, switchTheme, theme, zone } from '../state/preferences.js';
import { refresh } from '../state/runs.js';
import { login, signOut } from '../state/session.js';
import { Icon } from './icon.js';

const ZONES = [...new Set([BROWSER_ZONE, 'UTC', ...Intl.supportedValuesOf('timeZone')])];

export function Header(): JSX.Element {
  const otherTheme = theme.value === 'dark' ? 'light' : 'dark';
  return (
    <header class="top">
      <h1 class="brand">Tidegate</h1>
      <label>
        Time zone
        <select value={zone.value} onChange={({ currentTarget }) => chooseZone(currentTarget.value)}>
          {ZONES.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      <a href="swagger" target="_blank" rel="noopener">
        HTTP API
      </a>
      <button type="button" class="quiet" aria-label={`Switch to the ${otherTheme} theme`} onClick={switchTheme}>
        <Icon name={otherTheme} />
      </button>
      <button type="button" class="quiet" onClick={signOut}>
        Sign out {login.value?.user}
      </button>
    </header>
  );
}

function chooseZone(name: string): void {
  zone.value = name;
  void refresh();
}
