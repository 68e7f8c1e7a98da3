// What the page and natsem say to each other. `src/front/web/protocol.rs` is the other side.

export interface Exercise {
  program: string;
  store: string;
  input: string;
  rules: string;
  ruleFile: string;
}

/** The texts that have an editor. */
export type Field = "program" | "ruleFile" | "derivation";

/** What can be drawn and exported. */
export type Subject =
  | { kind: "tree"; root: number }
  | { kind: "ruleAtWork" }
  | { kind: "goal" }
  | { kind: "sequence"; trees: boolean; choices: string }
  | { kind: "derivation"; text: string; hints: boolean }
  | { kind: "practice" }
  | { kind: "rules"; smallSteps: boolean };

export type Request =
  | { ask: "examples" }
  | { ask: "highlight"; text: string }
  | { ask: "load"; exercise: Exercise; breakpoints: number[] }
  | { ask: "enter"; entry: string }
  | { ask: "toggleBreakpoint"; line: number }
  | { ask: "outcomes" }
  | { ask: "practise"; seed: number | null }
  | { ask: "answer"; entry: string }
  | { ask: "draw"; subject: Subject }
  | { ask: "export"; subject: Subject; extension: string; standalone: boolean };

/** Pieces of text, each with its role. */
export type Line = [role: string, text: string][];

/** In UTF-16 units, as the editor counts. */
export type Range = [from: number, to: number];

export interface Problem {
  field: Field;
  range: Range;
  severity: "error" | "warning" | "info";
  message: string;
}

export interface Binding {
  name: string;
  value: string;
  /** What it was before the last move, if that was something else. */
  was: string | null;
}

export interface View {
  step: number;
  /** As far as is known. */
  lastStep: number;
  isDone: boolean;
  isAtChoice: boolean;
  position: string;
  prompt: string;
  current: Range | null;
  breakpoints: number[];
  store: Binding[];
  hidden: Line[];
  output: string[];
}

export interface Example {
  id: string;
  title: string;
  tab: string;
  exercise: Exercise;
  derivation: string;
}

export interface Reply {
  /** As a terminal shows it. */
  transcript: Line[];
  /** What a pane would not show anyway. */
  remarks: Line[];
  problems: Problem[];
  /** With all of a user's text escaped. */
  html: string | null;
  document: { name: string; text: string } | null;
  view: View | null;
  /** The course in force, and whether a text has set that. */
  course: [id: string, isFixed: boolean] | null;
  /** What the prompt has chosen, for the page to take over. */
  rules: string | null;
  /** Each role with its length. */
  tokens: [role: string, length: number][];
  /** What the user could pick next, each with what to send for it. */
  options: [label: string, value: string][];
  examples: Example[];
}

export interface ToWorker {
  request: Request;
  /** The width of the pane that the reply is for. */
  columns: number;
  /** An address that stops being there when the user says stop. */
  stopUrl: string;
}

export interface Progress {
  progress: string;
  /** Whether the host lets the worker ask for `stopUrl`. */
  hearsStop: boolean;
}

export type FromWorker = { reply: Reply } | Progress | { crash: string };
