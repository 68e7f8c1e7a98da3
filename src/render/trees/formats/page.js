const panes = [...document.querySelectorAll("aside pre")];
const sources = panes.map((pane) => new TextEncoder().encode(pane.textContent));
const legend = new Map([...document.querySelectorAll("main dt")].map((name) => [name.textContent, name]));

// A word that reads from right to left must not reorder its neighbours.
function isolated(text) {
  return text.split(/([^\0-\x7f]+)/).map((part, index) => {
    if (index % 2 === 0) return part;
    const word = document.createElement("bdi");
    word.textContent = part;
    return word;
  });
}

// Marks a judgment's phrase in the source, and spells out the names it uses.
function show(event) {
  const judgment = event.target.closest("button[data-source]");
  if (!judgment) return;
  const [index, from, to] = judgment.dataset.source.split(" ").map(Number);
  const text = (start, end) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(sources[index].subarray(start, end));
  document.querySelectorAll("aside mark").forEach((old) => old.replaceWith(...old.childNodes));
  const mark = document.createElement("mark");
  mark.append(...isolated(text(from, to)));
  panes[index].replaceChildren(...isolated(text(0, from)), mark, ...isolated(text(to)));
  panes[index].scrollTop = mark.offsetTop - panes[index].offsetTop - panes[index].clientHeight / 3;
  const names = new Set([...judgment.querySelectorAll("var")].map((name) => legend.get(name.textContent)));
  const entries = [...names].filter(Boolean).flatMap((name) => [name, name.nextElementSibling]);
  document.getElementById("names").replaceChildren(...entries.map((entry) => entry.cloneNode(true)));
}

document.addEventListener("mouseover", show);
document.addEventListener("focusin", show);
document.addEventListener("click", (event) => {
  const judgment = event.target.closest("button[aria-expanded]");
  judgment?.setAttribute("aria-expanded", judgment.getAttribute("aria-expanded") !== "true");
});
