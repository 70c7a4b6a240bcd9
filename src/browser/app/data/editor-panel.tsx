import { Check, History, Play, Square, Undo2, X } from 'lucide-react';
import { useEffect, useMemo, useRef, useState, type ReactNode } from 'react';
import { useCatalog } from '../catalog.js';
import { Button, IconButton, SearchBox } from '../ui/controls.js';
import { Empty, Problem, Spinner } from '../ui/feedback.js';
import { arrowKeys, closeDialog, Dialog, openDialog } from '../ui/overlays.js';
import { select } from '../api.js';
import { useLoad } from '../use-load.js';
import { ago, MODIFIER } from '../words.js';
import { forgetHistory, history } from './history.js';
import { useAfterCatalog } from './row-counts.js';
import { cancelScript, runScript, useScript } from './run-script.js';
import { editor, runEditor, setCompletions, setEditorText, type BuiltIn } from './sql-editor.js';

const BUILT_INS = `SELECT DISTINCT pronamespace::regnamespace::text AS schema, proname AS label,
      CASE prokind WHEN 'p' THEN 'procedure' ELSE 'function' END AS detail
    FROM pg_proc WHERE pronamespace <> 'information_schema'::regnamespace AND oid NOT IN (SELECT oprcode::oid FROM pg_operator)
  UNION ALL SELECT 'didgets', relname, 'view' FROM pg_class WHERE relnamespace = 'didgets'::regnamespace`;

export function EditorPanel(): ReactNode {
  const { job, messages, error, status } = useScript();
  const { relations } = useCatalog();
  const wanted = useAfterCatalog();
  const names = useLoad(wanted, async () => wanted && select<BuiltIn>({ sql: BUILT_INS }), { once: true }).value;
  const shape = useMemo(() => names && JSON.stringify(relations), [relations, names]);
  const place = useRef<HTMLDivElement>(null);
  useEffect(() => place.current!.append(editor().dom), []);
  useEffect(() => {
    if (names) setCompletions(relations, names);
  }, [shape]);
  const detailed = messages.length > 1 || messages[0]?.tone === 'notice';
  return (
    <section className="editor-panel" aria-label="SQL editor">
      <div className="toolbar">
        {job ? (
          <Button icon={Square} tone="danger" onClick={cancelScript}>
            Cancel
          </Button>
        ) : (
          <Button icon={Play} tone="primary" onClick={() => void runEditor()}>
            Run <kbd aria-hidden>{MODIFIER} ↵</kbd>
          </Button>
        )}
        <Button icon={History} tone="quiet" onClick={() => openDialog(<HistoryDialog />)}>
          History
        </Button>
        <span className="grow" />
        <span className="muted" role="status">
          {job ? <Spinner /> : !error && !detailed && messages[0]?.text}
        </span>
        {status !== 'idle' && (
          <>
            <span className="badge warning">{status === 'failed' ? 'Transaction failed' : 'In a transaction'}</span>
            <Button icon={Check} disabled={status === 'failed'} onClick={() => void runScript('COMMIT')}>
              Commit
            </Button>
            <Button icon={Undo2} onClick={() => void runScript('ROLLBACK')}>
              Roll back
            </Button>
          </>
        )}
      </div>
      <div className="editor" ref={place} />
      {detailed && (
        <div className="messages" role="log">
          <div>
            {messages.map(({ text, tone }, i) => (
              <p key={i} className={tone}>
                {text}
              </p>
            ))}
          </div>
        </div>
      )}
      <Problem error={error}>
        <IconButton icon={X} label="Dismiss" onClick={() => useScript.setState({ error: undefined, messages: [] })} />
      </Problem>
    </section>
  );
}

function HistoryDialog(): ReactNode {
  const [words, setWords] = useState('');
  const entries = history().filter(({ sql }) => sql.toLowerCase().includes(words.toLowerCase()));
  return (
    <Dialog title="History" wide>
      <div className="stack" onKeyDown={arrowKeys('input, .choices button')}>
        <SearchBox label="Search the history" value={words} onChange={setWords} />
        <div className="choices">
          {entries.map(({ sql, time }) => (
            <button key={sql} onClick={() => (closeDialog(), setEditorText(sql))}>
              <code>{sql}</code>
              <small>{ago(time)}</small>
            </button>
          ))}
          {!entries.length && (
            <Empty icon={History} title="Nothing here" text="What you run is kept in this browser." />
          )}
        </div>
        <footer>
          <Button onClick={() => (forgetHistory(), closeDialog())}>Clear the history</Button>
        </footer>
      </div>
    </Dialog>
  );
}
