const panes = [...document.querySelectorAll("pre")];
const sources = panes.map((pane) => new TextEncoder().encode(pane.textContent));
const legend = new Map([...document.querySelectorAll("main dt")].map((name) => [name.textContent, name]));

/**
 * A word that reads from right to left must not reorder its neighbours.
 * @param {string} text
 */
function isolated(text) {
  return text.split(/(\P{ASCII}+)/u).map((part, index) => {
    if (index % 2 === 0) return part;
    const word = document.createElement("bdi");
    word.textContent = part;
    return word;
  });
}

/**
 * @param {Event} event
 * @param {string} selector
 */
function around({ target }, selector) {
  return target instanceof Element ? target.closest(selector) : null;
}

/**
 * Marks a judgment's phrase in the source, and spells out the names it uses.
 * @param {Event} event
 */
function show(event) {
  const judgment = around(event, "button[data-source]");
  const [index = -1, from, to] = judgment?.getAttribute("data-source")?.split(" ").map(Number) ?? [];
  const [pane, source] = [panes[index], sources[index]];
  if (!judgment || !pane || !source) return;
  /** @type {(start?: number, end?: number) => string} */
  const text = (start, end) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(source.subarray(start, end));
  for (const old of document.querySelectorAll("aside mark")) old.replaceWith(...old.childNodes);
  const mark = document.createElement("mark");
  mark.append(...isolated(text(from, to)));
  pane.replaceChildren(...isolated(text(0, from)), mark, ...isolated(text(to)));
  pane.scrollTop = mark.offsetTop - pane.offsetTop - pane.clientHeight / 3;
  const names = new Set([...judgment.querySelectorAll("var")].map((name) => legend.get(name.textContent)));
  const entries = [...names].flatMap((name) => name?.parentElement ?? []);
  document.getElementById("names")?.replaceChildren(...entries.map((entry) => entry.cloneNode(true)));
}

document.addEventListener("mouseover", show);
document.addEventListener("focusin", show);
document.addEventListener("click", (event) => {
  const judgment = around(event, "button[aria-expanded]");
  judgment?.setAttribute("aria-expanded", String(judgment.getAttribute("aria-expanded") !== "true"));
});
