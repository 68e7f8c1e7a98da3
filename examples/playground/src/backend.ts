// The page's side of the worker: one request at a time, a way to stop it, and a fresh start after a crash.

import type { FromWorker, Reply, Request, ToWorker } from "./protocol";

/** Past this, work that does not hear a stop is ended with its worker. */
const STOP_WITHIN_MS = 2000;

/** Why a worker is gone. It is `outdated` if its work was about a text that has changed since. */
export type Loss = { kind: "crashed"; why: string } | { kind: "interrupted" } | { kind: "outdated" };

export interface Watcher {
  /** With `null` once the work is over. */
  progress(text: string | null): void;
  lost(loss: Loss, request: Request): void;
}

/** A verdict from marking that was cut short could call a right step wrong. */
const isMarking = (request: Request) => "subject" in request && request.subject.kind === "derivation";

export class Backend {
  #worker: Worker | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #stop: (() => void) | null = null;
  /** A new worker is told this first. */
  #lastLoad: Request | null = null;
  /** It is aborted when the exercise changes. */
  #exercise = new AbortController();

  constructor(private readonly watcher: Watcher) {}

  /** `null` if the worker was lost over it, if it is marking that was stopped, or if it was `unwanted` first. */
  ask(request: Request, columns = 80, unwanted?: AbortSignal): Promise<Reply | null> {
    const outdated = AbortSignal.any([this.#exercise.signal, ...(unwanted ? [unwanted] : [])]);
    const reply = this.#queue.then(async () => {
      if (request.ask === "load") this.#lastLoad = request;
      else if (!this.#worker && this.#lastLoad && !(await this.#send(this.#lastLoad, columns, outdated))) return null;
      return unwanted?.aborted ? null : this.#send(request, columns, outdated);
    });
    this.#queue = reply;
    return reply;
  }

  /** The user has said stop. */
  stop(): void {
    this.#stop?.();
  }

  /** Stops the work on all that has been asked so far, since the exercise has changed. */
  outdate(): void {
    this.#exercise.abort();
    this.#exercise = new AbortController();
  }

  #send(request: Request, columns: number, outdated: AbortSignal): Promise<Reply | null> {
    const worker = (this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
    const stopUrl = URL.createObjectURL(new Blob(["go on"]));
    let deadline: number | undefined;
    let hearsStop = true;
    return new Promise((resolve) => {
      const finish = (reply: Reply | null) => {
        clearTimeout(deadline);
        outdated.removeEventListener("abort", askToStop);
        URL.revokeObjectURL(stopUrl);
        this.#stop = null;
        this.watcher.progress(null);
        resolve(reply);
      };
      const drop = (loss: Loss) => {
        worker.onmessage = worker.onerror = null;
        worker.terminate();
        this.#worker = null;
        finish(null);
        this.watcher.lost(outdated.aborted ? { kind: "outdated" } : loss, request);
      };
      // After an edit, even work that hears no stop gets time to finish, since a new worker starts the run again.
      const askToStop = () => {
        URL.revokeObjectURL(stopUrl);
        deadline ??= window.setTimeout(() => {
          drop({ kind: "interrupted" });
        }, STOP_WITHIN_MS);
      };
      this.#stop = () => {
        if (hearsStop) askToStop();
        else drop({ kind: "interrupted" });
      };
      outdated.addEventListener("abort", askToStop);
      worker.onerror = (event) => {
        drop({ kind: "crashed", why: event.message || "it could not be loaded" });
      };
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ("reply" in data) {
          const wasStopped = deadline !== undefined;
          finish(wasStopped && isMarking(request) ? null : data.reply);
        } else if ("crash" in data) {
          drop({ kind: "crashed", why: data.crash });
        } else {
          hearsStop = data.hearsStop;
          // Work that was outdated while it waited is stopped once it turns out to be long.
          if (outdated.aborted) askToStop();
          this.watcher.progress(data.progress);
        }
      };
      worker.postMessage({ request, columns, stopUrl } satisfies ToWorker);
    });
  }
}

/** Of the calls that come while the task is under way, only the last is carried out. */
export function latestOnly(task: () => Promise<void>): () => void {
  let wanted = 0;
  const work = async () => {
    for (let served = 0; served !== wanted; ) {
      served = wanted;
      await task().catch(reportError);
    }
    wanted = 0;
  };
  return () => {
    if (wanted++ === 0) void work();
  };
}
