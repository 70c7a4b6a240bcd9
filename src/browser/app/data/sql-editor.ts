import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { PostgreSQL, sql, type SQLNamespace } from '@codemirror/lang-sql';
import { bracketMatching, syntaxHighlighting, syntaxTree } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Compartment, Prec, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Relation } from '../catalog.js';
import { go } from '../navigation.js';
import { STYLE_NONCE } from '../theme.js';
import { MODIFIER } from '../words.js';
import { draft, keepDraft } from './history.js';
import { cancelScript, runScript } from './run-script.js';

const language = new Compartment();
let view: EditorView | undefined;

/** The page's one editor. It outlives its place on the screen, and so keeps its text and undo history. */
export function editor(): EditorView {
  return (view ??= new EditorView({
    doc: draft(),
    extensions: [
      EditorView.cspNonce.of(STYLE_NONCE),
      EditorView.contentAttributes.of({ 'aria-label': 'SQL' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && keepDraft(state.doc.toString())),
      Prec.highest(keymap.of([{ key: 'Mod-Enter', run: () => (void runEditor(), true) }])),
      keymap.of([{ key: 'Tab', run: acceptCompletion }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      Prec.lowest(keymap.of([{ key: 'Escape', run: () => (cancelScript(), false) }])),
      language.of(completing([], [])),
      placeholder(`Write SQL. ${MODIFIER}+Enter runs the selection, or all of it.`),
      [lineNumbers(), history(), closeBrackets(), bracketMatching(), autocompletion({ icons: false })],
      syntaxHighlighting(classHighlighter),
    ],
  }));
}

export function setCompletions(relations: readonly Relation[], didgetsNames: readonly Completion[]): void {
  editor().dispatch({ effects: language.reconfigure(completing(relations, didgetsNames)) });
}

function completion(name: string, detail: string, boost = 1): Completion {
  return { label: name, apply: quoteIdentifier(name), detail, boost };
}

function columnsOf({ columns }: Relation): Completion[] {
  return columns.map(({ name, type }) => completion(name, type, 2));
}

function completing(relations: readonly Relation[], didgetsNames: readonly Completion[]): Extension {
  const escaped = (name: string): string => name.replaceAll('.', '\\.');
  const tables = relations.map((relation): [string, SQLNamespace] => [
    `${escaped(relation.schema)}.${escaped(relation.name)}`,
    { self: completion(relation.name, relation.kind), children: columnsOf(relation) },
  ]);
  const schema = { ...Object.fromEntries(tables), didgets: didgetsNames };

  /** The library completes a column only after its table's name and a dot. */
  const bareColumns = (context: CompletionContext): CompletionResult | null => {
    const word = context.matchBefore(/[\w.]*/)!;
    const node = syntaxTree(context.state).resolveInner(context.pos, -1).name;
    if (word.text.includes('.') || (!word.text && !context.explicit) || /String|Comment|Quoted/.test(node)) return null;
    const text = context.state.doc.toString();
    const words = new Set(text.toLowerCase().match(/\w+/g));
    const named = relations.filter(({ name }) => words.has(name) || text.includes(`"${name}"`));
    return { from: word.from, options: named.flatMap(columnsOf), validFor: /^\w*$/ };
  };
  return [
    sql({ dialect: PostgreSQL, upperCaseKeywords: true, schema, defaultSchema: 'public' }),
    PostgreSQL.language.data.of({ autocomplete: bareColumns }),
  ];
}

export function setEditorText(text: string): void {
  go('data');
  const { state } = editor();
  editor().dispatch({ changes: { from: 0, to: state.doc.length, insert: text }, selection: { anchor: 0 } });
  setTimeout(() => editor().focus());
}

export function insertIntoEditor(text: string): void {
  editor().dispatch(editor().state.replaceSelection(text));
  editor().focus();
}

export async function runEditor(): Promise<void> {
  const { doc, selection } = editor().state;
  const { from, to } = selection.main.empty ? { from: 0, to: doc.length } : selection.main;
  editor().dispatch(setDiagnostics(editor().state, []));
  const failure = await runScript(doc.sliceString(from, to));
  const { state } = editor();
  if (!failure || failure.error.code === '57014' || state.doc !== doc) return;
  const at = Math.min(from + failure.at, doc.length);
  const end = failure.error.position ? Math.max(state.wordAt(at)?.to ?? 0, at + 1) : doc.lineAt(at).to;
  const mark = { from: at, to: Math.min(end, doc.length), severity: 'error', message: failure.error.message } as const;
  editor().dispatch(setDiagnostics(state, [mark]), { effects: EditorView.scrollIntoView(at) });
}
