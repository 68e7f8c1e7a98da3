// The page's side of the worker: one request at a time, a way to stop it, and a fresh start after a crash.

import type { FromWorker, Reply, Request, ToWorker } from "./protocol";

/** Past this, work that does not hear a stop is ended with its worker. */
const STOP_WITHIN_MS = 2000;

export interface Watcher {
  /** With `null` once the work is over. */
  progress(text: string | null): void;
  restarted(why: string): void;
}

export class Backend {
  #worker: Worker | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #stop: (() => void) | null = null;
  /** A new worker is told this first. */
  #lastLoad: Request | null = null;

  constructor(private readonly watcher: Watcher) {}

  /** `null` if the worker was lost over it. */
  ask(request: Request, columns = 80): Promise<Reply | null> {
    const reply = this.#queue.then(async () => {
      if (request.ask === "load") this.#lastLoad = request;
      else if (!this.#worker && this.#lastLoad && !(await this.#send(this.#lastLoad, columns))) return null;
      return this.#send(request, columns);
    });
    this.#queue = reply;
    return reply;
  }

  stop(): void {
    this.#stop?.();
  }

  #send(request: Request, columns: number): Promise<Reply | null> {
    const worker = (this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
    const leash = URL.createObjectURL(new Blob(["go on"]));
    let deadline: number | undefined;
    return new Promise((resolve) => {
      const finish = (reply: Reply | null) => {
        clearTimeout(deadline);
        URL.revokeObjectURL(leash);
        this.#stop = null;
        this.watcher.progress(null);
        resolve(reply);
      };
      const drop = (why: string) => {
        worker.terminate();
        this.#worker = null;
        finish(null);
        this.watcher.restarted(why);
      };
      this.#stop = () => {
        URL.revokeObjectURL(leash);
        // The first request also waits for the download.
        if (request.ask !== "examples") deadline ??= window.setTimeout(drop, STOP_WITHIN_MS, "it did not stop");
      };
      worker.onerror = (event) => {
        drop(event.message || "it could not be loaded");
      };
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ("reply" in data) finish(data.reply);
        else if ("crash" in data) drop(data.crash);
        else this.watcher.progress(data.progress);
      };
      worker.postMessage({ request, columns, leash } satisfies ToWorker);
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
