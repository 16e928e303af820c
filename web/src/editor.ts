/** The CodeMirror editor for equations and matrices, with faults marked in place. */
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder, type ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import type { Fault } from "./solver/protocol.ts";

const equations = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^[#%].*/)) return "comment";
    if (stream.match(/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i)) return "number";
    if (stream.match(/^\p{L}[\p{L}\d_]*/u)) return "variableName";
    stream.next();
    return null;
  },
});

/** Marks a change that the page made, as opposed to the visitor. */
const fromPage = Annotation.define<boolean>();

/** Longer than the gap between two keys of one formula. */
const PAUSE_MILLISECONDS = 700;

export interface EditorOptions {
  label: string;
  hint: string;
  /** `replaced` says that nothing is left of the earlier text. */
  onEdit?(replaced: boolean): void;
  /** The visitor has paused after typing, or pressed Ctrl+Enter. */
  onReady(): void;
}

function replacesAll({ changes, startState }: ViewUpdate): boolean {
  let all = false;
  changes.iterChangedRanges((from, to) => {
    all ||= to - from >= startState.doc.length;
  });
  return all;
}

export class Editor {
  readonly #view: EditorView;
  #pause?: ReturnType<typeof setTimeout>;

  constructor(parent: HTMLElement, { label, hint, onEdit, onReady }: EditorOptions) {
    const submit = (): boolean => {
      onReady();
      return true;
    };
    this.#view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        equations,
        syntaxHighlighting(classHighlighter),
        placeholder(hint),
        keymap.of([{ key: "Mod-Enter", run: submit }, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label }),
        // A dropped file replaces the text, which the page sees to; CodeMirror would insert it.
        EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
        EditorView.updateListener.of((update) => {
          const byVisitor = !update.transactions.some((transaction) => transaction.annotation(fromPage));
          if (!update.docChanged || !byVisitor) return;
          clearTimeout(this.#pause);
          this.#pause = setTimeout(onReady, PAUSE_MILLISECONDS);
          onEdit?.(replacesAll(update));
        }),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(insert: string) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, annotations: fromPage.of(true), selection: { anchor: 0 }, scrollIntoView: true });
    this.mark(undefined);
  }

  /** Whether there is typing that nothing has taken yet. */
  get pending(): boolean {
    return this.#pause !== undefined;
  }

  /** The text, for a run that makes it needless to report the pause. */
  take(): string {
    clearTimeout(this.#pause);
    this.#pause = undefined;
    return this.text;
  }

  /** Underlines the place of a fault, or clears the mark. */
  mark(fault: Fault | undefined): void {
    const { state } = this.#view;
    const place = fault?.location;
    // A place with a file is in an option or in a file of rows.
    if (!place || place.file || place.line > state.doc.lines) {
      this.#view.dispatch(setDiagnostics(state, []));
      return;
    }
    const line = state.doc.line(place.line);
    // A fault at the end of a line is shown on its last character.
    const from = Math.max(line.from, Math.min(line.from + place.column - 1, line.to - 1));
    const to = Math.max(state.wordAt(from)?.to ?? 0, Math.min(from + 1, line.to));
    this.#view.dispatch(setDiagnostics(state, [{ from, to, severity: "error", message: fault.reason }]));
  }
}

export function describeFault({ reason, location }: Fault): string {
  const line = location?.file ? `In ${location.file}, line` : "Line";
  if (location) return `${line} ${location.line}, column ${location.column}: ${reason}`;
  return reason.charAt(0).toUpperCase() + reason.slice(1);
}
