// All that the user writes, and the links that hold it.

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
export const FIELDS = Object.keys(BLANK) as (keyof Work)[];

/** The fields that are typed, by the names that the page gives them. The others are settings. */
export const LABELS = {
  program: "Program",
  store: "Initial store",
  input: "Input",
  ruleFile: "Rule file",
  derivation: "Your derivation",
} as const;
export type TextField = keyof typeof LABELS;
export const isText = (field: keyof Work): field is TextField => field in LABELS;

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
  const isBare = !FIELDS.some((field) => isText(field) && parts.has(nameInLink(field)));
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
