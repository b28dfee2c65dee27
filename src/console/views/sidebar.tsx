import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { forgetCatalog } from '../state/catalog.js';
import { Databases } from './databases.js';
import { History } from './history.js';
import { Icon } from './icon.js';
import { Switcher } from './switcher.js';

const PANELS = ['Databases', 'History'] as const;

export function Sidebar(): JSX.Element {
  const [panel, setPanel] = useState<(typeof PANELS)[number]>('Databases');
  const [search, setSearch] = useState('');
  return (
    <nav class="sidebar" aria-label={panel}>
      <div class="bar">
        <Switcher options={PANELS} chosen={panel} onChoose={(option) => setPanel(option)} />
        <button type="button" class="quiet last" aria-label="Read the databases again" onClick={forgetCatalog}>
          <Icon name="refresh" />
        </button>
      </div>
      <input
        type="search"
        aria-label="Search"
        placeholder={panel === 'History' ? 'Find a statement' : 'Find a table'}
        onInput={({ currentTarget }) => setSearch(currentTarget.value.trim().toLowerCase())}
      />
      <div class="scrolls">{panel === 'History' ? <History search={search} /> : <Databases search={search} />}</div>
    </nav>
  );
}
