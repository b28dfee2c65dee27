import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { editor, runAll, runAtCursor } from '../editor/editor.js';
import { currentDatabase } from '../state/catalog.js';
import { cancel, running } from '../state/runs.js';
import { Icon } from './icon.js';

const MODIFIER = /Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl';

export function SqlPane(): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    frame.current?.append(editor.dom);
    editor.focus();
  }, []);
  return (
    <section class="sql-pane" aria-label="Editor">
      <div class="bar">
        <button
          type="button"
          class="primary"
          title="The selection, or the statement at the cursor"
          onClick={runAtCursor}
        >
          <Icon name="run" />
          Run <kbd>{MODIFIER} ↵</kbd>
        </button>
        <button type="button" title={`${MODIFIER} Shift Enter`} onClick={runAll}>
          Run all
        </button>
        <button type="button" class="cancel" disabled={running.value === undefined} onClick={cancel}>
          <Icon name="stop" />
          Cancel
        </button>
        <span class="muted last" title="Where bare table names are looked up">
          <Icon name="database" />
          {currentDatabase.value ?? 'no database'}
        </span>
      </div>
      <div ref={frame} class="editor" />
    </section>
  );
}
