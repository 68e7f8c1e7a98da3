// All that the user writes: as a link, and as the browser keeps it.
//
// Each link has its own copy, so opening one never overwrites the work on another.

import type { Example, Exercise } from "./protocol";

export interface Work extends Exercise {
  derivation: string;
  tab: string;
  /** Any of `rule` and `answers`, with commas. */
  hide: string;
}

export const TABS = ["tree", "sequence", "check", "practice", "rules"] as const;

const BLANK: Work = {
  program: "",
  store: "",
  input: "",
  rules: "simpl",
  ruleFile: "",
  derivation: "",
  tab: "tree",
  hide: "",
};
const FIELDS = Object.keys(BLANK) as (keyof Work)[];
const nameInLink = (field: string) => field.toLowerCase();

function decoded(value: string): string {
  // A form writes a space as `+`. In a link that a person has typed, `+` is plus.
  const isFromAForm = /^[\w*.%+-]*$/.test(value) && !value.includes("%20");
  const bytes = (run: string) => Uint8Array.from(run.slice(1).split("%"), (digits) => parseInt(digits, 16));
  const spaced = isFromAForm ? value.replaceAll("+", " ") : value;
  return spaced.replace(/(%[0-9a-f]{2})+/gi, (run) => new TextDecoder().decode(bytes(run)));
}

/** A `&` of the program does not end it. */
function partsOf(hash: string): Map<string, string> {
  const names = [...FIELDS.map(nameInLink), "example"].join("|");
  const parts = hash.replace(/^#/, "").split(new RegExp(`&(?=(?:${names})=)`));
  return new Map(parts.map((part) => [part.split("=", 1).join(), decoded(part.slice(part.indexOf("=") + 1))]));
}

export function exampleIn(hash: string, examples: Example[]): Example | undefined {
  const parts = partsOf(hash);
  const isBare = !FIELDS.some((field) => !["tab", "rules", "hide"].includes(field) && parts.has(nameInLink(field)));
  return examples.find(({ id }) => id === parts.get("example")) ?? (isBare ? examples[0] : undefined);
}

/** A slip in a link that a person has typed. */
export function unknownIn(hash: string, examples: Example[]): string | null {
  const [example, tab] = ["example", "tab"].map((name) => partsOf(hash).get(name));
  if (example !== undefined && !examples.some(({ id }) => id === example)) return `the example “${example}”`;
  return tab === undefined || TABS.some((id) => id === tab) ? null : `the tab “${tab}”`;
}

/** As the link gives it. */
export function original(hash: string, examples: Example[]): Work {
  const [parts, example] = [partsOf(hash), exampleIn(hash, examples)];
  const work = { ...BLANK, ...(example && { ...example.exercise, derivation: example.derivation, tab: example.tab }) };
  for (const field of FIELDS) work[field] = parts.get(nameInLink(field)) ?? work[field];
  return work;
}

export function linkTo(work: Work): string {
  // Mail and Markdown end a link at a bracket or a quote.
  const escaped = (text: string) =>
    encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, (c) => `%${c.charCodeAt(0).toString(16)}`);
  const given = FIELDS.filter((field) => field === "program" || field === "rules" || work[field] !== BLANK[field]);
  const parts = given.map((field) => `${nameInLink(field)}=${escaped(work[field])}`);
  return `${location.href.split("#", 1).join()}#${parts.join("&")}`;
}

const keyOf = (hash: string) => `natsem-1 ${hash}`;

export function restored(hash: string, work: Work): Work {
  try {
    const kept = JSON.parse(localStorage.getItem(keyOf(hash)) ?? "{}") as Record<string, unknown>;
    const own = FIELDS.filter((field) => typeof kept[field] === "string").map((field) => [field, kept[field]]);
    return { ...work, ...(Object.fromEntries(own) as Partial<Work>) };
  } catch {
    return work;
  }
}

/** Whether the browser has kept it. */
export function keep(hash: string, work: Work): boolean {
  try {
    localStorage.setItem(keyOf(hash), JSON.stringify(work));
    return true;
  } catch {
    return false;
  }
}
