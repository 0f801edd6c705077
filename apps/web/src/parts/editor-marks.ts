import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { type EditorState, RangeSet, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter } from "@codemirror/view";
import type { FileCoverage } from "@dryboot/boot-check";
import type { Finding } from "@dryboot/register-bus";

type Lines = FileCoverage["lines"];

const setCoverage = StateEffect.define<Lines>();

/** An edit moves the lines from under the counts, so it clears them. */
const covered = StateField.define<Lines>({
  create: () => [],
  update: (lines, { effects, docChanged }) =>
    effects.find((effect) => effect.is(setCoverage))?.value ?? (docChanged ? [] : lines),
});

class HitsMarker extends GutterMarker {
  readonly #hits: number;

  constructor(hits: number) {
    super();
    this.#hits = hits;
    this.elementClass = hits > 0 ? "ran" : "missed";
  }

  override toDOM(): Node {
    const hits = this.#hits;
    return document.createTextNode(hits === 0 ? "–" : hits === 1 ? "✓" : hits > 99 ? "99+" : `${hits}×`);
  }
}

const placed = (state: EditorState) =>
  state
    .field(covered)
    .flatMap(({ line, hits }) => (line <= state.doc.lines ? { at: state.doc.line(line).from, hits } : []));

const missedLine = Decoration.line({ class: "missed-line" });

/** Shows how often each line ran, and dims those that did not. */
export const coverage = [
  covered,
  gutter({
    class: "coverage",
    markers: ({ state }) => RangeSet.of(placed(state).map(({ at, hits }) => new HitsMarker(hits).range(at))),
  }),
  EditorView.decorations.compute([covered], (state) =>
    Decoration.set(placed(state).flatMap(({ at, hits }) => (hits === 0 ? missedLine.range(at) : []))),
  ),
];

function diagnosticOf(doc: Text, { line = 1, code, message, fix }: Finding): Diagnostic {
  const { from, to, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
  const indent = text.length - text.trimStart().length;
  return { from: from + indent, to, severity: "warning", source: code, message: `${message}\n${fix}` };
}

export function showMarks(view: EditorView, findings: readonly Finding[], lines: Lines): void {
  const diagnostics = findings.map((finding) => diagnosticOf(view.state.doc, finding));
  view.dispatch(setDiagnostics(view.state, diagnostics), { effects: setCoverage.of(lines) });
}
