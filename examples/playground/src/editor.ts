// A CodeMirror editor that shows what natsem says about its text, and knows no language itself.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState, RangeSet, StateEffect, StateField, type Extension, type RangeValue } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { make } from "./dom";
import type { Problem, Range, Reply } from "./protocol";

/** Marks that are set all at once, and move with edits until they are set again. */
function marks<T extends RangeValue>(provide?: (field: StateField<RangeSet<T>>) => Extension) {
  const set = StateEffect.define<RangeSet<T>>();
  const field = StateField.define<RangeSet<T>>({
    create: () => RangeSet.empty as RangeSet<T>,
    update: (old, change) => change.effects.find((effect) => effect.is(set))?.value ?? old.map(change.changes),
    ...(provide && { provide }),
  });
  return { set, field };
}

const tokens = marks<Decoration>((field) => EditorView.decorations.from(field));
const current = marks<Decoration>((field) => EditorView.outerDecorations.from(field));
const breakpoints = marks<GutterMarker>();

class Dot extends GutterMarker {
  override toDOM(): Node {
    return make("span", "breakpoint", "●");
  }
}

const DOT = new Dot();

export interface Options {
  label: string;
  placeholder: string;
  edited(text: string): void;
  toggleBreakpoint?: (line: number) => void;
}

function breakpointGutter(toggle: (line: number) => void): Extension {
  const toggleAt = (view: EditorView, position: number) => {
    toggle(view.state.doc.lineAt(position).number);
    return true;
  };
  const domEventHandlers = { mousedown: (view: EditorView, line: { from: number }) => toggleAt(view, line.from) };
  return [
    gutter({
      class: "cm-breakpoints",
      markers: (view) => view.state.field(breakpoints.field),
      initialSpacer: () => DOT,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: "Mod-b", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  ];
}

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;

  constructor(parent: HTMLElement, options: Options) {
    this.#extensions = [
      tokens.field,
      current.field,
      breakpoints.field,
      options.toggleBreakpoint ? breakpointGutter(options.toggleBreakpoint) : lineNumbers(),
      history(),
      // Ctrl-Enter runs the program.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap]),
      placeholder(options.placeholder),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": options.label }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) options.edited(update.state.doc.toString());
      }),
    ];
    this.#view = new EditorView({ parent, extensions: this.#extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** With no past. */
  open(text: string): void {
    this.#view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  /** As an edit, which can be undone apart from the typing before and after it. */
  replace(text: string): void {
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    this.#view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  focus(): void {
    this.#view.focus();
  }

  /** An answer can be about a text that has become shorter since. */
  #within([from, to]: Range): Range {
    const { length } = this.#view.state.doc;
    return [Math.min(from, length), Math.min(to, length)];
  }

  highlight(text: string, runs: Reply["tokens"]): void {
    if (text !== this.text) return;
    let end = 0;
    const all = runs.map(([role, length]) => Decoration.mark({ class: role }).range(end, (end += length)));
    this.#view.dispatch({ effects: tokens.set.of(Decoration.set(all)) });
  }

  showProblems(problems: Problem[]): void {
    const diagnostics = problems.map(({ range, severity, message }) => {
      const [from, to] = this.#within(range);
      return { from, to, severity, message };
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  showCurrent(range: Range | null): void {
    const [from, to] = this.#within(range ?? [0, 0]);
    const mark = from < to ? [Decoration.mark({ class: "current" }).range(from, to)] : [];
    this.#view.dispatch({ effects: current.set.of(Decoration.set(mark)) });
    // Only the editor scrolls. On a phone, the page would jump away from the tree.
    const [{ top }, pane] = [this.#view.lineBlockAt(from), this.#view.scrollDOM];
    const isOutside = top < pane.scrollTop || top > pane.scrollTop + pane.clientHeight - 40;
    if (range && isOutside && !this.#view.hasFocus) pane.scrollTop = top - pane.clientHeight / 3;
  }

  get breakpoints(): number[] {
    const [{ state }, numbers] = [this.#view, new Set<number>()];
    state.field(breakpoints.field).between(0, state.doc.length, (from) => {
      numbers.add(state.doc.lineAt(from).number);
    });
    return [...numbers];
  }

  set breakpoints(numbers: number[]) {
    const { doc } = this.#view.state;
    const dots = numbers.filter((number) => number <= doc.lines).map((number) => DOT.range(doc.line(number).from));
    this.#view.dispatch({ effects: breakpoints.set.of(RangeSet.of(dots, true)) });
  }
}
