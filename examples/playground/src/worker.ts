// natsem itself, off the page's thread.

import init, { Natsem, type Host } from "natsem";
import type { FromWorker, Reply, ToWorker } from "./protocol";

const REPORT_EVERY_MS = 100;

const ready = init({ module_or_path: new URL("natsem_bg.wasm", import.meta.url) }).then(() => new Natsem());

function send(message: FromWorker): void {
  self.postMessage(message);
}

function isReadable(url: string): boolean {
  const request = new XMLHttpRequest();
  try {
    request.open("GET", url, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

// A busy worker gets no messages, and shared memory needs headers that a static host cannot set.
// So the page says stop by revoking the address of a blob, which a worker can ask for at any time.
// A host's Content-Security-Policy may forbid that. Then every blob looks revoked, even this one, which never is.
let hearsStop: boolean | undefined;
const canReadBlobs = () => isReadable(URL.createObjectURL(new Blob(["go on"])));

function hostFor(stopUrl: string): Host {
  let due = performance.now() + REPORT_EVERY_MS;
  return {
    isDue: () => performance.now() >= due,
    report(progress) {
      hearsStop ??= canReadBlobs();
      send({ progress, hearsStop });
      due = performance.now() + REPORT_EVERY_MS;
      return hearsStop && !isReadable(stopUrl);
    },
  };
}

self.onmessage = async ({ data: { request, columns, stopUrl } }: MessageEvent<ToWorker>) => {
  try {
    const natsem = await ready;
    // JSON has no place for half of a surrogate pair.
    const whole = (_: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);
    send({ reply: JSON.parse(natsem.handle(JSON.stringify(request, whole), columns, hostFor(stopUrl))) as Reply });
  } catch (error) {
    send({ crash: String(error) });
  }
};
