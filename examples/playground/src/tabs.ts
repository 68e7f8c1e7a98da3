// The tabs, each of which draws one subject and can export it.

import { latestOnly, type Backend } from "./backend";
import { clearLoss } from "./banner";
import { Dialogue } from "./dialogue";
import { announce, block, button, choices, columnsOf, copy, download, element, input, lines, showPieces } from "./dom";
import type { Editor } from "./editor";
import type { Line, Reply, Request, Subject } from "./protocol";
import { TABS } from "./work";

type Id = (typeof TABS)[number];

const NOT_DRAWN: Line = [["dim", "interrupted: click the tab to try again"]];

const stepOf = (judgment: Element) => Number(judgment.getAttribute("title")?.replace("step ", ""));

export class Tabs {
  #shown: Id = "tree";
  /** The step whose derivation is drawn. */
  #root = 1;
  readonly #folded = new Set<number>();
  #choices = "";
  /** Of the tab that is shown, until its width changes. */
  #columns: number | null = null;
  /** It is aborted when a text changes. */
  #texts = new AbortController();
  #areMarksOutdated = false;
  readonly #practice: Dialogue;

  readonly draw = latestOnly(() => this.#draw());

  readonly #drawForUser = () => {
    clearLoss();
    this.draw();
  };

  constructor(
    private readonly backend: Backend,
    private readonly derivation: Editor,
    selected: (id: string) => void,
  ) {
    TABS.forEach((id, index) => {
      button(`${id}-tab`).onclick = () => {
        this.select(id);
        this.draw();
        selected(id);
      };
      button(`${id}-tab`).onkeydown = ({ key }) => {
        const next = TABS.at((index + ({ ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0)) % TABS.length);
        if (next === undefined || next === id) return;
        button(`${next}-tab`).focus();
        button(`${next}-tab`).click();
      };
    });
    for (const id of ["shows-rule", "step-trees", "hints", "small-step-rules"]) input(id).onchange = this.#drawForUser;
    block("tree-figure").onclick = ({ target }) => {
      if (target instanceof Element) this.#fold(target.closest("button"));
    };
    block("tabs").addEventListener("click", (event) => {
      const link = event.target instanceof Element ? event.target.closest("a") : null;
      if (!link) return;
      // The address belongs to the exercise, so the name of a piece only scrolls to it.
      event.preventDefault();
      link.closest(".sheet")?.querySelector(link.hash)?.scrollIntoView({ behavior: "smooth", block: "nearest" });
    });
    button("whole-tree").onclick = () => {
      this.#root = 1;
      this.#drawForUser();
    };
    button("outcomes").onclick = () => this.#listOutcomes();
    button("begin-derivation").onclick = () => this.#beginDerivation();
    button("copy").onclick = () => this.#export(false);
    button("download").onclick = () => this.#export(true);
    this.#practice = new Dialogue("answer", async (entry) => {
      this.#practise(await this.#askForUser({ ask: "answer", entry }, this.#practice.columns));
    });
    button("practise-program").onclick = () => this.#beginPractice(null);
    button("practise-any").onclick = () => this.#beginPractice(1 + Math.floor(Math.random() * 9999));
    let width = 0;
    new ResizeObserver(([entry]) => {
      if (width !== 0 && width !== entry?.contentRect.width) this.#measureAndDraw();
      width = entry?.contentRect.width ?? 0;
    }).observe(block("tabs"));
  }

  select(wanted: string): void {
    this.#shown = TABS.find((id) => id === wanted) ?? "tree";
    for (const id of TABS) {
      button(`${id}-tab`).ariaSelected = String(id === this.#shown);
      button(`${id}-tab`).tabIndex = id === this.#shown ? 0 : -1;
      block(`${id}-panel`).hidden = id !== this.#shown;
    }
    this.#columns = null;
  }

  /** A text has changed, so no drawing that is under way is to be shown. */
  outdate(): void {
    this.#texts.abort();
    this.#texts = new AbortController();
    this.#areMarksOutdated = true;
  }

  /** Marks stay through an edit so that they do not flicker, but not through long work, which the user may stop. */
  hideOutdatedMarks(): void {
    if (!this.#areMarksOutdated) return;
    this.#areMarksOutdated = false;
    for (const id of ["check-remarks", "check-figure"]) block(id).replaceChildren();
    this.derivation.showProblems([]);
  }

  /** Forgets what belonged to another run. */
  reset(): void {
    [this.#root, this.#choices] = [1, ""];
    this.#folded.clear();
    block("outcome-list").replaceChildren();
  }

  /** The run has moved. */
  follow(): void {
    this.#root = 1;
    if (this.#shown === "tree") this.draw();
  }

  #subject(): Subject {
    const subjects: Record<Id, Subject> = {
      tree: { kind: "tree", root: this.#root },
      sequence: { kind: "sequence", trees: input("step-trees").checked, choices: this.#choices },
      check: { kind: "derivation", text: this.derivation.text, hints: input("hints").checked },
      practice: { kind: "practice" },
      rules: { kind: "rules", smallSteps: input("small-step-rules").checked },
    };
    return subjects[this.#shown];
  }

  #askForUser(request: Request, columns?: number): Promise<Reply | null> {
    clearLoss();
    return this.backend.ask(request, columns);
  }

  #measureAndDraw(): void {
    this.#columns = null;
    this.draw();
  }

  async #draw(): Promise<void> {
    const id = this.#shown;
    if (id === "practice") return;
    const figure = block(`${id}-figure`);
    const columns = (this.#columns ??= columnsOf(figure));
    const { signal } = this.#texts;
    const drawn = (subject: Subject) => this.backend.ask({ ask: "draw", subject }, columns, signal);
    const showsRule = id === "tree" && input("shows-rule").checked;
    const [reply, rule] = await Promise.all([drawn(this.#subject()), showsRule ? drawn({ kind: "ruleAtWork" }) : null]);
    if (signal.aborted) return;
    showPieces(figure, reply?.html ?? "");
    showPieces(block("rule-figure"), rule?.html ?? "");
    block(`${id}-remarks`).replaceChildren(...lines(reply?.remarks ?? [NOT_DRAWN]));
    if (id === "check") {
      this.#areMarksOutdated = false;
      this.derivation.showProblems(reply?.problems.filter((own) => own.field === "derivation") ?? []);
    }
    if (id === "tree") this.#dressTree();
  }

  #dressTree(): void {
    const figure = block("tree-figure");
    button("whole-tree").hidden = this.#root === 1;
    for (const judgment of figure.querySelectorAll("button[aria-expanded]")) {
      judgment.ariaExpanded = String(!this.#folded.has(stepOf(judgment)));
    }
    const goal = figure.querySelector("button:has(> strong)");
    goal?.classList.add("current");
    const [place, pane] = [goal?.getBoundingClientRect(), figure.getBoundingClientRect()];
    if (place && (place.top < pane.top || place.bottom > pane.bottom)) {
      figure.scrollTop += place.top - pane.top - pane.height / 2;
    }
  }

  #fold(judgment: Element | null): void {
    if (!judgment) return;
    const step = stepOf(judgment);
    if (judgment.parentElement?.classList.contains("dotted")) {
      this.#root = step;
      this.#drawForUser();
    } else if (judgment.ariaExpanded !== null) {
      if (!this.#folded.delete(step)) this.#folded.add(step);
      judgment.ariaExpanded = String(!this.#folded.has(step));
    }
  }

  async #listOutcomes(): Promise<void> {
    const reply = await this.#askForUser({ ask: "outcomes" });
    const replay = (digits: string) => {
      this.#choices = digits;
      this.#drawForUser();
    };
    block("outcome-list").replaceChildren(...choices(reply?.options ?? [], replay), ...lines(reply?.remarks ?? []));
  }

  async #exported(subject: Subject, extension: string, standalone: boolean): Promise<Reply["document"]> {
    const reply = await this.#askForUser({ ask: "export", subject, extension, standalone });
    if (!reply) announce("That was interrupted.");
    else if (!reply.document) announce(reply.remarks[0]?.map(([, text]) => text).join("") ?? "Nothing is drawn.");
    return reply?.document ?? null;
  }

  async #beginDerivation(): Promise<void> {
    const goal = await this.#exported({ kind: "goal" }, "tree", false);
    if (!goal) return;
    if (this.derivation.text.trim()) announce("Ctrl-Z in the editor brings back what was there.");
    this.derivation.replace(goal.text);
  }

  async #export(isAFile: boolean): Promise<void> {
    const format = element("format", HTMLSelectElement);
    const written = await this.#exported(this.#subject(), format.value, isAFile);
    if (written && isAFile) download(written);
    else if (written) await copy(written.text, `it as ${format.selectedOptions[0]?.text ?? "text"}`);
  }

  async #beginPractice(seed: number | null): Promise<void> {
    this.#practice.clear();
    this.#practise(await this.#askForUser({ ask: "practise", seed }, this.#practice.columns));
    block("answer-entry").focus();
  }

  #practise(reply: Reply | null): void {
    const answer = (entry: string) => {
      this.#practice.enter(entry);
      block("answer-entry").focus();
    };
    block("answer-options").replaceChildren(...choices(reply?.options ?? [], answer));
    block("answer").hidden = !reply?.options.length;
    this.#practice.show(reply?.transcript ?? []);
  }
}
