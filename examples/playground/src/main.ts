// The playground: it passes texts to natsem, and shows what comes back.

import { Backend, latestOnly } from "./backend";
import { clearLoss, showLoss } from "./banner";
import { Controls } from "./controls";
import { Dialogue } from "./dialogue";
import { announce, block, button, copy, download, element, input, lines } from "./dom";
import { Drafts, watchOtherTabs } from "./drafts";
import { openDropsIn, refuseOtherDrops } from "./drop";
import { Editor } from "./editor";
import type { Field, Problem, Reply, Request } from "./protocol";
import { Tabs } from "./tabs";
import { Versions } from "./versions";
import { exampleIn, FIELDS, isText, LABELS, linkTo, original, unknownIn, type TextField, type Work } from "./work";

const TYPING_PAUSE_MS = 200;
const HOW_TO_WRITE = "One judgment a line, the root first, premises indented. A judgment can be typed as";
const A_JUDGMENT = "<x := 1, {x -> 0}> -> {x -> 1}";
const EDITED: Field[] = ["program", "ruleFile", "derivation"];
const NOT_KEPT = "This browser does not keep your work. Copy a link to it before you leave.";

const backend = new Backend({
  progress(text) {
    controls.showProgress(text);
    if (text !== null) tabs.hideOutdatedMarks();
  },
  lost(loss, request) {
    isStale = true;
    showLoss(loss);
    void recover(request);
  },
});
const controls = new Controls(
  (entry) => act({ ask: "enter", entry }),
  () => {
    backend.stop();
  },
);
const prompt: Dialogue = new Dialogue("prompt", (entry) => act({ ask: "enter", entry }, prompt));
const course = element("course", HTMLSelectElement);
const picker = element("examples", HTMLSelectElement);

const editor = (field: Field, placeholder: string) =>
  new Editor(block(`${field}-editor`), {
    label: LABELS[field],
    placeholder,
    edited(text) {
      change(field, text);
    },
    ...(field === "program" && { toggleBreakpoint: (line: number) => void act({ ask: "toggleBreakpoint", line }) }),
  });
const editors: Record<Field, Editor> = {
  program: editor("program", "x := 1; while x < 3 do x := x + 1 od"),
  ruleFile: editor("ruleFile", "Your own statements and rules go here, on top of the rule set."),
  derivation: editor("derivation", `${HOW_TO_WRITE}\n${A_JUDGMENT}`),
};
const tabs = new Tabs(backend, editors.derivation, (id) => {
  change("tab", id);
});
const versions = new Versions({
  open({ field, text }) {
    replaceText(field, text);
    announce(`That version is now under ${LABELS[field]}.`);
  },
  discard(version) {
    drafts.discard(version);
    showKept();
  },
});

/** natsem has an older exercise than the page. */
let isStale = true;
/** Those of the texts themselves, which stay while the run moves. */
let standing: Problem[] = [];
let loading: Promise<void> = Promise.resolve();
let hasRun = false;
let typing: number | undefined;
refuseOtherDrops();
const examples = (await backend.ask({ ask: "examples" }))?.examples ?? [];
let drafts: Drafts;

function show(reply: Reply | null): void {
  hasRun = Boolean(reply?.view);
  controls.show(reply?.view ?? null);
  block("remarks").replaceChildren(...lines(reply?.remarks ?? []));
  editors.program.showCurrent(reply?.view?.current ?? null);
  if (reply?.view) editors.program.breakpoints = reply.view.breakpoints;
  const problems = reply?.problems === standing ? standing : [...standing, ...(reply?.problems ?? [])];
  for (const field of ["program", "ruleFile"] as const) {
    editors[field].showProblems(problems.filter((problem) => problem.field === field));
  }
  prompt.prompt = reply?.view?.prompt ?? "natsem> ";
}

function loaded(): Promise<void> {
  if (isStale) loading = load();
  return loading;
}

async function load(): Promise<void> {
  isStale = false;
  const { program, store, input, rules, ruleFile } = drafts.work;
  const exercise = { program, store, input, rules, ruleFile };
  const reply = await backend.ask({ ask: "load", exercise, breakpoints: editors.program.breakpoints });
  standing = reply?.problems ?? [];
  [course.value, course.disabled] = reply?.course ?? [drafts.work.rules, false];
  course.title = course.disabled ? "A first line or the rule file sets this" : "";
  tabs.reset();
  show(reply);
}

const refresh = latestOnly(async () => {
  await loaded();
  tabs.draw();
  for (const own of Object.values(editors)) {
    const { text } = own;
    own.highlight(text, (await backend.ask({ ask: "highlight", text }))?.tokens ?? []);
  }
});

/** Shows the run at its start, where a new worker has it. What was lost is not asked again, or this might never end. */
async function recover(lost: Request): Promise<void> {
  if (lost.ask === "examples" || lost.ask === "load") return;
  await loaded();
  if (lost.ask !== "draw") tabs.follow();
}

/** Moves or changes the run. What is typed at a prompt is answered there. */
async function act(request: Request, dialogue?: Dialogue): Promise<void> {
  clearLoss();
  await loaded();
  // The remarks say why there is none.
  if (!hasRun && !dialogue) return;
  const reply = await backend.ask(request, dialogue?.columns);
  if (!reply) return;
  dialogue?.show(reply.transcript);
  if (reply.document) download(reply.document);
  if (reply.rules !== null) change("rules", reply.rules);
  tabs.follow();
  // The request for the tree leaves first, so that the worker draws it while the panes change.
  await Promise.resolve();
  show(dialogue ? { ...reply, remarks: [] } : reply);
}

function showKept(): void {
  block("unkept").textContent = drafts.isKept ? "" : NOT_KEPT;
  versions.show(drafts.others);
}

function change(field: keyof Work, value: string): void {
  drafts.write(field, value);
  showKept();
  clearLoss();
  // The tabs draw these themselves.
  if (field === "tab" || field === "hide") return;
  if (field !== "derivation") {
    isStale = true;
    backend.outdate();
  }
  tabs.outdate();
  clearTimeout(typing);
  typing = window.setTimeout(refresh, TYPING_PAUSE_MS);
}

/** The text that was there stays among the other versions. */
function replaceText(field: TextField, text: string): void {
  drafts.setAside(field);
  if (field === "store" || field === "input") input(field).value = text;
  else editors[field].replace(text);
  // An editor that stays empty reports no edit.
  change(field, text);
}

/** What a lecturer can keep from a class, each with its checkbox and the state that hides it. */
const HIDDEN = [
  ["rule", input("shows-rule"), false],
  ["answers", input("hints"), true],
] as const;

function showHidden(): void {
  for (const [name, box, hides] of HIDDEN) box.checked = drafts.work.hide.split(",").includes(name) === hides;
}

function open(): void {
  backend.outdate();
  tabs.outdate();
  clearLoss();
  const { hash } = location;
  drafts = new Drafts(hash, original(hash, examples));
  const { work } = drafts;
  showKept();
  for (const field of EDITED) editors[field].open(work[field]);
  for (const field of ["store", "input"] as const) input(field).value = work[field];
  showHidden();
  picker.value = exampleIn(hash, examples)?.id ?? "";
  const unknown = unknownIn(hash, examples);
  if (unknown !== null) announce(`This link asks for ${unknown}, which the page does not have.`);
  isStale = true;
  tabs.select(work.tab);
  refresh();
}

for (const field of ["store", "input"] as const) {
  input(field).oninput = () => {
    change(field, input(field).value);
  };
}
for (const [, box] of HIDDEN) {
  box.addEventListener("change", () => {
    change("hide", HIDDEN.flatMap(([name, own, hides]) => (own.checked === hides ? [name] : [])).join());
  });
}
course.onchange = () => {
  change("rules", course.value);
};
picker.append(...examples.map(({ id, title }) => new Option(title, id)));
picker.onchange = () => (location.hash = picker.value === examples[0]?.id ? "" : `example=${picker.value}`);
button("link").onclick = () => copy(linkTo(drafts.work), "a link to all that you have written");
button("start-over").onclick = () => {
  for (const field of FIELDS.filter(isText)) replaceText(field, drafts.original[field]);
  for (const field of ["rules", "hide"] as const) change(field, drafts.original[field]);
  showHidden();
  announce("It is as the link gave it. Ctrl-Z in an editor brings your text back.");
};
button("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
for (const field of EDITED) openDropsIn(field, editors[field]);
watchOtherTabs(showKept);
window.onhashchange = open;
open();
