import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
  completeFromList,
  ifNotIn,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { PostgreSQL, sql, SQLDialect, type SQLNamespace } from '@codemirror/lang-sql';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Compartment, Prec, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { KEYWORDS, quoteIdentifier } from '../../../types/identifiers.js';
import type { Relation } from '../catalog.js';
import { go } from '../navigation.js';
import { STYLE_NONCE } from '../theme.js';
import { MODIFIER } from '../words.js';
import { draft, keepDraft } from './history.js';
import { cancelScript, runScript } from './run-script.js';

/** The library's list also has words of other standards, which people use as names. */
const DIALECT = SQLDialect.define({ ...PostgreSQL.spec, keywords: [...KEYWORDS.keys()].join(' ') });
const NOT_CODE = ['String', 'LineComment', 'BlockComment', 'QuotedIdentifier', '.', 'CompositeIdentifier'];

/** A function, or anything in the schema `didgets`. */
export interface BuiltIn extends Completion {
  readonly schema: string;
}

const language = new Compartment();
let view: EditorView | undefined;

/** The page's one editor. It outlives its place on the screen, and so keeps its text and undo history. */
export function editor(): EditorView {
  return (view ??= new EditorView({
    doc: draft(),
    extensions: [
      EditorView.cspNonce.of(STYLE_NONCE),
      EditorView.contentAttributes.of({ 'aria-label': 'SQL' }),
      EditorView.domEventHandlers({ beforeinput: clearSelection }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && keepDraft(state.doc.toString())),
      Prec.highest(keymap.of([{ key: 'Mod-Enter', run: () => (void runEditor(), true) }])),
      keymap.of([{ key: 'Tab', run: acceptCompletion }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      Prec.lowest(keymap.of([{ key: 'Escape', run: () => (cancelScript(), false) }])),
      language.of(completing([], [])),
      placeholder(`Write SQL. ${MODIFIER}+Enter runs the selection, or all of it.`),
      [lineNumbers(), history(), closeBrackets(), bracketMatching(), autocompletion({ icons: false })],
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
    ],
  }));
}

/** Typing over coloured text makes Chromium copy its colour into a style attribute, which the page's policy forbids. */
function clearSelection({ inputType, data }: InputEvent, target: EditorView): boolean {
  if (inputType !== 'insertText' || data === null || target.state.selection.main.empty) return false;
  target.dispatch(target.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  return true;
}

export function setCompletions(relations: readonly Relation[], builtIns: readonly BuiltIn[]): void {
  editor().dispatch({ effects: language.reconfigure(completing(relations, builtIns)) });
}

function completion(name: string, detail: string, boost = 1): Completion {
  return { label: name, apply: quoteIdentifier(name), detail, boost };
}

function columnsOf({ columns }: Relation): Completion[] {
  return columns.map(({ name, type }) => completion(name, type, 2));
}

function completing(relations: readonly Relation[], builtIns: readonly BuiltIn[]): Extension {
  const escaped = (name: string): string => name.replaceAll('.', '\\.');
  const tables = relations.map((relation): [string, SQLNamespace] => [
    `${escaped(relation.schema)}.${escaped(relation.name)}`,
    { self: completion(relation.name, relation.kind), children: columnsOf(relation) },
  ]);
  const schema = { ...Object.fromEntries(tables), didgets: builtIns.filter((each) => each.schema === 'didgets') };
  const functions = builtIns.filter((each) => each.schema !== 'didgets').map((each) => ({ ...each, boost: -2 }));

  /** The library completes a column only after its table's name and a dot. */
  const bareColumns = (context: CompletionContext): CompletionResult | null => {
    const word = context.matchBefore(/[\w.]*/)!;
    if (word.text.includes('.') || (!word.text && !context.explicit)) return null;
    const text = context.state.doc.toString();
    const words = new Set(text.toLowerCase().match(/\w+/g));
    const named = relations.filter(({ name }) => words.has(name) || text.includes(`"${name}"`));
    return { from: word.from, options: named.flatMap(columnsOf), validFor: /^\w*$/ };
  };
  return [
    sql({ dialect: DIALECT, upperCaseKeywords: true, schema, defaultSchema: 'public' }),
    [bareColumns, completeFromList(functions)].map((source) =>
      DIALECT.language.data.of({ autocomplete: ifNotIn(NOT_CODE, source) }),
    ),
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
  closeCompletion(editor());
  editor().dispatch(setDiagnostics(editor().state, []));
  const failure = await runScript(doc.sliceString(from, to));
  const { state } = editor();
  if (!failure || failure.error.code === '57014' || state.doc !== doc) return;
  const at = Math.min(from + failure.at, doc.length);
  const end = failure.error.position ? Math.max(state.wordAt(at)?.to ?? 0, at + 1) : doc.lineAt(at).to;
  const mark = { from: at, to: Math.min(end, doc.length), severity: 'error', message: failure.error.message } as const;
  editor().dispatch(setDiagnostics(state, [mark]), { effects: EditorView.scrollIntoView(at) });
}
