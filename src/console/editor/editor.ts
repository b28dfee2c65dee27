import { acceptCompletion, autocompletion, closeBrackets } from '@codemirror/autocomplete';
import { defaultKeymap, historyKeymap, history as undoHistory } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { type Diagnostic, setDiagnostics } from '@codemirror/lint';
import { drawSelection, EditorView, keymap, lineNumbers, placeholder, type ViewUpdate } from '@codemirror/view';
import { mayBeStored } from '../state/history.js';
import { lastRun, type Run, runStatements } from '../state/runs.js';
import { stored } from '../state/stored.js';
import { complete } from './completion.js';
import { dialect } from './dialect.js';
import { lengthOfTokenAt, offsetOfFault, splitStatements, statementAt, withoutPlace } from './statements.js';

const draft = stored('draft', '', 'sessionStorage');

/** The page's one editor. Tab leaves it, unless a completion is on offer. */
export const editor = new EditorView({
  doc: draft.value,
  extensions: [
    keymap.of([
      { key: 'Mod-Enter', run: runAtCursor, shift: runAll },
      { key: 'Tab', run: acceptCompletion },
      ...defaultKeymap,
      ...historyKeymap,
    ]),
    dialect,
    lineNumbers(),
    undoHistory(),
    drawSelection(),
    bracketMatching(),
    closeBrackets(),
    autocompletion({ override: [complete], icons: false }),
    placeholder('SELECT …'),
    EditorView.contentAttributes.of({ 'aria-label': 'SQL' }),
    EditorView.updateListener.of(keepDraft),
  ],
});

lastRun.subscribe((run) => {
  const faults = run === undefined ? [] : faultsOf(run);
  editor.dispatch(setDiagnostics(editor.state, faults), {
    effects: faults.map(({ from }) => EditorView.scrollIntoView(from)),
  });
});

/** Runs what is selected or, with no selection, the statement at the cursor. */
export function runAtCursor(): boolean {
  const { from, to, empty } = editor.state.selection.main;
  const atCursor = statementAt(editor.state.doc.toString(), from);
  const statements = empty ? [atCursor ?? []].flat() : splitStatements(editor.state.sliceDoc(from, to), from);
  void runStatements(statements);
  return true;
}

export function runAll(): boolean {
  void runStatements(splitStatements(editor.state.doc.toString()));
  return true;
}

/** Puts the cursor in a statement, which is added below the others if it is not there yet. Nothing typed is lost. */
export function showStatement(sql: string): void {
  const text = editor.state.doc.toString();
  const [wanted] = splitStatements(sql);
  const statements = splitStatements(text);
  const present = statements.find((statement) => statement.sql === wanted.sql);
  if (present === undefined) {
    const last = statements.at(-1);
    // Without a semicolon, a further word would join the last statement.
    const isOpen = last !== undefined && splitStatements(`${text}\nx`).length === statements.length;
    const addition = { from: text.length, insert: `${text.trim() === '' ? '' : '\n\n'}${wanted.sql};` };
    editor.dispatch({ changes: isOpen ? [{ from: last.to, insert: ';' }, addition] : addition });
  }
  editor.dispatch({ selection: { anchor: present?.to ?? editor.state.doc.length }, scrollIntoView: true });
}

/** Runs exactly this statement, whatever else the editor holds. */
export function showAndRun(sql: string): Promise<void> {
  showStatement(sql);
  const [wanted] = splitStatements(sql);
  const shown = splitStatements(editor.state.doc.toString()).find((statement) => statement.sql === wanted.sql);
  return runStatements([shown ?? wanted]);
}

export function insertAtCursor(text: string): void {
  editor.dispatch(editor.state.replaceSelection(text));
  editor.focus();
}

function keepDraft({ docChanged, state }: ViewUpdate): void {
  if (!docChanged) return;
  const text = state.doc.toString();
  draft.value = mayBeStored(text) ? text : '';
}

function faultsOf({ failure, statement }: Run): Diagnostic[] {
  const { sql, from, to } = statement;
  if (failure?.code === undefined || editor.state.sliceDoc(from, to) !== sql) return [];
  const offset = offsetOfFault(sql, failure.message);
  const start = from + (offset ?? 0);
  const end = offset === undefined ? to : start + lengthOfTokenAt(sql, offset);
  return [{ from: start, to: end, severity: 'error', message: withoutPlace(failure.message) }];
}
