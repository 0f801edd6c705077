import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintKeymap } from "@codemirror/lint";
import { Annotation } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { FileCoverage } from "@dryboot/boot-check";
import type { Finding } from "@dryboot/register-bus";
import type { Signal } from "@preact/signals";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { rememberEdit } from "../state/workspace.ts";
import type { Doc } from "../worker/setup.ts";
import { coverage, showMarks } from "./editor-marks.ts";
import { hush } from "./language.ts";

const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "13px", color: "var(--text)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.65", fontVariantLigatures: "none" },
  ".cm-content": { padding: "10px 0", caretColor: "var(--text) !important" },
  ".cm-line": { padding: "0 12px 0 6px" },
  ".cm-gutters.cm-gutters-before": { background: "var(--surface)", color: "var(--soft)", border: "none" },
  ".cm-lineNumbers .cm-gutterElement": { padding: "0 2px 0 14px" },
  ".coverage .cm-gutterElement": { minWidth: "26px", textAlign: "center", fontSize: "11px", lineHeight: "21px" },
  ".coverage .ran": { color: "var(--good)" },
  ".missed-line": { background: "var(--sunken)", opacity: "0.7" },
  ".cm-placeholder": { color: "var(--soft)" },
  ".cm-lintRange.cm-lintRange-warning": {
    backgroundImage: "none",
    textDecoration: "underline wavy var(--warning) 1px",
    textUnderlineOffset: "4px",
    textDecorationSkipInk: "none",
  },
  ".cm-lint-marker, .cm-lintPoint": { display: "none" },
  ".cm-tooltip.cm-tooltip-hover, .cm-panels.cm-panels-bottom": {
    background: "var(--surface)",
    color: "var(--text)",
    border: "1px solid var(--line-strong)",
    fontFamily: "var(--sans)",
  },
  ".cm-diagnostic": { maxWidth: "34rem", padding: "6px 10px" },
});

/** Marks a change that came from the page, and not from the keyboard. */
const fromPage = Annotation.define<boolean>();
const NONE: readonly never[] = [];

export interface EditorProps {
  readonly doc: Signal<Doc>;
  readonly label: string;
  readonly hint?: string;
  readonly findings?: readonly Finding[];
  readonly lines?: FileCoverage["lines"];
  /** The cursor goes there whenever this is a new object. */
  readonly jump?: { readonly line: number };
  /** Called at Ctrl-Enter. */
  readonly onRun: () => unknown;
}

function createView(host: HTMLElement, { doc, label, hint = "", onRun }: EditorProps): EditorView {
  // In a shadow root CodeMirror uses constructed style sheets, which the page's policy allows.
  const root = host.attachShadow({ mode: "open" });
  const run = () => {
    onRun();
    return true;
  };
  return new EditorView({
    root,
    parent: root,
    doc: doc.peek().text,
    extensions: [
      lineNumbers(),
      coverage,
      history(),
      hush,
      theme,
      placeholder(hint),
      keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (!docChanged || transactions.some((transaction) => transaction.annotation(fromPage))) return;
        doc.value = { name: doc.peek().name, text: state.doc.toString() };
        rememberEdit();
      }),
    ],
  });
}

/** Edits one document for as long as it is mounted. */
export function Editor(props: EditorProps) {
  const { doc, findings = NONE, lines = NONE, jump } = props;
  const [host, editor] = [useRef<HTMLDivElement>(null), useRef<EditorView | undefined>(undefined)];
  const { text } = doc.value;

  useLayoutEffect(() => {
    editor.current = host.current ? createView(host.current, props) : undefined;
    return () => editor.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || view.state.doc.toString() === text) return;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text }, annotations: fromPage.of(true) });
  }, [text]);

  useEffect(() => editor.current && showMarks(editor.current, findings, lines), [findings, lines]);

  useEffect(() => {
    const view = editor.current;
    if (!view || !jump) return;
    const { from } = view.state.doc.line(Math.min(jump.line, view.state.doc.lines));
    view.dispatch({ selection: { anchor: from }, scrollIntoView: true });
    view.focus();
  }, [jump]);

  return <div class="editor" ref={host} />;
}
