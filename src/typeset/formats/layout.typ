  // The layout, which needs no editing. `infer` gives a box, its size, and where in it the conclusion starts and ends.
  let infer(conclusion, bar: "solid", name: none, ..premises) = {
    let conclusion = box(conclusion)
    let (premises, row, gap) = (premises.pos(), 12pt, 9pt)
    let (starts, extent) = ((), -gap)
    for premise in premises {
      starts.push(extent + gap)
      extent += gap + premise.width
    }
    let (from, to) = if premises == () { (0pt, 0pt) } else { (premises.first().left, starts.last() + premises.last().right) }
    let own = measure(conclusion).width
    let length = calc.max(own, to - from)
    let overhang = (length - (to - from)) / 2
    let shift = calc.max(0pt, overhang - from)
    let start = from + shift - overhang
    let name = if name != none { box(text(size: 8pt, name)) }
    let named = if name == none { 0pt } else { 4pt + measure(name).width }
    let step = if bar == none { row } else { row + 3pt }
    let width = calc.max(extent + shift, start + length + named)
    let height = step + calc.max(if bar == none { 0pt } else { 4pt }, ..premises.map(premise => premise.height))
    let put(x, y, body) = place(bottom + left, dx: x, dy: -y, box(width: measure(body).width + 1pt, body))
    let body = box(width: width, height: height, {
      put(start + (length - own) / 2, 0pt, conclusion)
      if bar != none { put(start, row, line(length: length, stroke: (thickness: 0.4pt, dash: bar))) }
      if name != none { put(start + length + 4pt, row - 4pt, name) }
      for (x, premise) in starts.zip(premises) { place(bottom + left, dx: x + shift, dy: -step, premise.body) }
    })
    (body: body, width: width, height: height, left: start + (length - own) / 2, right: start + (length + own) / 2)
  }
  let derivation(name, tree) = block(breakable: false, width: 100%, above: 1.6em, below: 1em, sticky: true, {
    if name != none { block(below: 0pt, name + ":") }
    align(center, context tree().body)
  })
  let legend(..entries) = block(above: 0.3em, below: 0.3em, par(leading: 0.3em, justify: false, entries.pos().map(box).join(h(2em, weak: true) + " ")))
