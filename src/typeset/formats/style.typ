  set text(font: "New Computer Modern", size: 9pt, top-edge: 0.8em, bottom-edge: -0.3em, ligatures: false, dir: ltr)
  show raw: set text(font: "DejaVu Sans Mono", size: 7.8pt)
  // A box keeps a name that reads from right to left from reordering its neighbours.
  let name(word) = box(raw(word))
  let phrase(code) = box(text(font: "New Computer Modern", code))
  let keyword(word) = phrase(strong(word))
  let meaning(letter, code) = $cal(letter) ⟦phrase(code)⟧$
  let rule(stem, sub: none, sup: none) = math.equation(math.attach(text(font: "New Computer Modern", smallcaps(stem)), br: sub, tr: sup))
  let provided(conditions) = h(0.6em) + "if " + conditions
