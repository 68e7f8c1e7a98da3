// What the browser keeps of the work on a link, safe from other browser tabs that have the same link open.
//
// Each edit of a field is stored as a draft under a new key, and removes only the draft that it was made from.
// `localStorage` has the drafts of all browser tabs. `sessionStorage` has those that this one wrote, so that it gets
// them back on a reload, and can store them again when another tab removes them.

import { FIELDS, isText, type TextField, type Work } from "./work";

export interface Draft<F extends keyof Work = keyof Work> {
  key: string;
  field: F;
  text: string;
  /** In milliseconds since 1970. */
  time: number;
}

/** After it come the draft's id, a space, and the link's hash. */
const PREFIX = "natsem-1/";

/** A browser may refuse any use of its storage, and then even naming it throws. */
class Store {
  constructor(private readonly name: "localStorage" | "sessionStorage") {}

  #use<T>(action: (storage: Storage) => T): T | null {
    try {
      return action(window[this.name]);
    } catch {
      return null;
    }
  }

  /** `null` also for what is no JSON object. */
  get(key: string): Record<string, unknown> | null {
    const value = this.#use((storage) => JSON.parse(storage.getItem(key) ?? "null") as unknown);
    return typeof value === "object" ? (value as Record<string, unknown> | null) : null;
  }

  draft(key: string): Draft | null {
    const { field: name, text, time } = this.get(key) ?? {};
    const field = FIELDS.find((own) => own === name);
    return field && typeof text === "string" && typeof time === "number" ? { key, field, text, time } : null;
  }

  /** The oldest comes first. */
  drafts(hash: string): Draft[] {
    const isOfTheLink = (key: string) => key.startsWith(PREFIX) && key.slice(key.indexOf(" ") + 1) === hash;
    const keys = this.#use((storage) => Object.keys(storage)) ?? [];
    return keys.filter(isOfTheLink).flatMap((key) => this.draft(key) ?? []).sort((a, b) => a.time - b.time);
  }

  /** Whether the browser has kept it. */
  put({ key, ...draft }: Draft): boolean {
    const isKept = this.#use((storage) => {
      storage.setItem(key, JSON.stringify(draft));
      return true;
    });
    return isKept ?? false;
  }

  remove(key: string): void {
    this.#use((storage) => {
      storage.removeItem(key);
    });
  }
}

const shared = new Store("localStorage");
const own = new Store("sessionStorage");

/** Calls `changed` whenever another browser tab has stored or removed something. */
export function watchOtherTabs(changed: () => void): void {
  window.addEventListener("storage", ({ key, newValue }) => {
    const removed = key?.startsWith(PREFIX) && newValue === null ? own.draft(key) : null;
    if (removed) shared.put(removed);
    changed();
  });
}

/** The work on one link, in this browser tab. */
export class Drafts {
  readonly #work: Work;
  /** For each field, the key of the shared draft that its next edit replaces. */
  readonly #sources = new Map<keyof Work, string>();
  readonly #unkept = new Set<keyof Work>();
  #latestTime = 0;

  /** A field has the text that this tab wrote, or else the latest from any tab, or else that of `original`. */
  constructor(
    private readonly hash: string,
    readonly original: Readonly<Work>,
  ) {
    this.#work = { ...original };
    // Earlier releases kept all the fields of a link in one value.
    const whole = shared.get(`natsem-1 ${hash}`);
    for (const field of FIELDS) if (typeof whole?.[field] === "string") this.#work[field] = whole[field];
    const written = own.drafts(hash);
    for (const draft of written) if (!shared.put(draft)) this.#unkept.add(draft.field);
    for (const { key, field, text, time } of [...shared.drafts(hash), ...written]) {
      this.#work[field] = text;
      this.#sources.set(field, key);
      this.#latestTime = Math.max(this.#latestTime, time);
    }
  }

  get work(): Readonly<Work> {
    return this.#work;
  }

  /** Whether all of the work will be there after this browser tab is closed. */
  get isKept(): boolean {
    return this.#unkept.size === 0;
  }

  /** The kept texts that the page does not show, the latest first. */
  get others(): Draft<TextField>[] {
    const texts = shared.drafts(this.hash).filter((draft): draft is Draft<TextField> => isText(draft.field));
    const others = texts.filter(({ field, text }) => text !== this.#work[field] && this.#isWritten(field, text));
    return others.filter((draft) => draft === others.findLast((other) => areAlike(draft, other))).reverse();
  }

  write(field: keyof Work, text: string): void {
    this.#work[field] = text;
    const draft = this.#newDraft(field);
    // Another tab may remove a draft at any time, so this tab has its own copy first.
    for (const earlier of own.drafts(this.hash)) if (earlier.field === field) own.remove(earlier.key);
    own.put(draft);
    if (!shared.put(draft)) {
      this.#unkept.add(field);
      return;
    }
    const source = this.#sources.get(field);
    if (source !== undefined) shared.remove(source);
    this.#sources.set(field, draft.key);
    this.#unkept.delete(field);
  }

  /** Makes the present text outlive the field's next edit, as one of `others`. */
  setAside(field: TextField): void {
    const draft = this.#newDraft(field);
    if (!this.#isWritten(field, draft.text)) return;
    const alike = shared.drafts(this.hash).filter((other) => areAlike(draft, other));
    if (alike.length === 0) shared.put(draft);
    else if (alike.every(({ key }) => key === this.#sources.get(field))) this.#sources.delete(field);
  }

  /** It comes back if the browser tab that wrote it still shows it. */
  discard(draft: Draft): void {
    for (const other of shared.drafts(this.hash)) if (areAlike(draft, other)) shared.remove(other.key);
  }

  #isWritten(field: TextField, text: string): boolean {
    return text.trim() !== "" && text !== this.original[field];
  }

  #newDraft(field: keyof Work): Draft {
    // `randomUUID` is not there on a host without HTTPS.
    const id = crypto.getRandomValues(new BigUint64Array(1)).join();
    // The clock may stand still between two edits, or be set back.
    this.#latestTime = Math.max(Date.now(), this.#latestTime + 1);
    return { key: `${PREFIX}${id} ${this.hash}`, field, text: this.#work[field], time: this.#latestTime };
  }
}

function areAlike(one: Draft, other: Draft): boolean {
  return one.field === other.field && one.text === other.text;
}
