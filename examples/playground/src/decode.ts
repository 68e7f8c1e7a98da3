// A file's bytes, to text. This follows `src/base/decode.rs`, so that a file reads as it does on the command line.

const MIB = 1 << 20;

/** Its message says why, to the user. */
export class NotText extends Error {}

/** Each character of a signature is one byte. */
const SIGNATURES: [signature: string, format: string][] = [
  ["%PDF-", "a PDF document"],
  ["PK\x03\x04", "a ZIP archive or an office document"],
  ["\xd0\xcf\x11\xe0", "an office document"],
  ["{\\rtf", "a rich text (RTF) document"],
  ["\x89PNG", "a PNG image"],
  ["\xff\xd8\xff", "a JPEG image"],
  ["\x1f\x8b", "a gzip archive"],
  ["\xff\xfe\0\0", "UTF-32"],
  ["\0\0\xfe\xff", "UTF-32"],
];

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

const BYTE_ORDER_MARKS: [mark: string, encoding: Encoding][] = [
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
];

function lookUp<T>(table: [start: string, value: T][], bytes: Uint8Array): T | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 8));
  return table.find(([start]) => head.startsWith(start))?.[1];
}

function count(bytes: Uint8Array, counts: (byte: number, index: number) => boolean): number {
  return bytes.reduce((sum, byte, index) => sum + Number(counts(byte, index)), 0);
}

/** Windows-1252 hardly ever forms UTF-8 by chance, so a stray byte does not outweigh what does. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  // The decoder writes U+FFFD for each stray, but the file may have that character too.
  const replacements = (all: Uint8Array) =>
    count(all, (byte, index) => byte === 0xef && all[index + 1] === 0xbf && all[index + 2] === 0xbd);
  const mended = new TextEncoder().encode(new TextDecoder().decode(bytes));
  const strays = replacements(mended) - replacements(bytes);
  const sequences = count(mended, (byte) => byte >= 0xc0) - strays;
  return sequences >= strays;
}

/** Programs are mostly ASCII, which in UTF-16 makes every other byte zero. */
function guess(bytes: Uint8Array): Encoding {
  const head = bytes.subarray(0, 1024);
  const isMostlyZero = (parity: number) =>
    count(head, (byte, index) => byte === 0 && index % 2 === parity) > head.length >> 2;
  if (isMostlyZero(0) !== isMostlyZero(1)) return isMostlyZero(1) ? "utf-16le" : "utf-16be";
  return isMostlyUtf8(bytes) ? "utf-8" : "windows-1252";
}

function isBinary(text: string): boolean {
  const bytes = new TextEncoder().encode(text);
  const controls = count(bytes, (byte) => byte <= 8 || (byte >= 14 && byte <= 31));
  return bytes.includes(0) || (controls > 16 && controls > bytes.length / 20);
}

/** The text has LF for each line end. A file that is no text, or is past the limit, throws `NotText`. */
export async function readText(file: Blob, mostMib: number): Promise<string> {
  // One byte past the limit tells that a file is too large, without reading all of it.
  const bytes = new Uint8Array(await file.slice(0, mostMib * MIB + 1).arrayBuffer());
  const format = lookUp(SIGNATURES, bytes);
  if (format !== undefined) throw new NotText(`it is ${format}, not plain text`);
  if (bytes.length > mostMib * MIB) throw new NotText(`it is larger than ${String(mostMib)} MiB, the limit here`);
  const text = new TextDecoder(lookUp(BYTE_ORDER_MARKS, bytes) ?? guess(bytes)).decode(bytes);
  if (isBinary(text)) throw new NotText("it is a binary file, not plain text");
  return text.replace(/\r{1,2}\n|[\r\u0085\u2028\u2029]/g, "\n");
}
