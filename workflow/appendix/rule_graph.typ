// Rules as boxes from left to right, with a line from each rule to those that wait for it.
// `needs` gives the rules that each rule waits for, and lists those before it.
#let rule-graph(needs) = {
  let (width, height, across, down) = (26mm, 4.4mm, 35mm, 5.6mm)
  let depth = (:)
  for (name, earlier) in needs {
    depth.insert(name, calc.max(0, ..earlier.map(other => depth.at(other) + 1)))
  }
  // A rule that only gathers one other shares its column, which keeps the graph on the page.
  let column(name) = calc.max(depth.at(name) - 1, 0)
  let columns = range(calc.max(..depth.values())).map(n => needs.keys().filter(name => column(name) == n))
  let tallest = calc.max(..columns.map(array.len))
  let corner(name) = {
    let names = columns.at(column(name))
    let row = (names.position(other => other == name) + 0.5) * tallest / names.len() - 0.5
    // A rule that is alone in its column stands level with the mean of those that it waits for.
    let levels = if names.len() == 1 { needs.at(name).map(other => corner(other).last()) } else { (row * down,) }
    (column(name) * across, levels.sum() / levels.len())
  }
  box(width: (columns.len() - 1) * across + width, height: tallest * down, {
    for (name, earlier) in needs {
      let (x, y) = corner(name)
      for (from-x, from-y) in earlier.map(corner) {
        let (start, end) = if from-x == x {
          ((x + width / 2, from-y), (x + width / 2, y))
        } else { ((from-x + width, from-y + height / 2), (x, y + height / 2)) }
        place(top + left, line(start: start, end: end, stroke: 0.4pt + luma(110)))
      }
    }
    for name in needs.keys() {
      let (x, y) = corner(name)
      let label = align(center + horizon, text(size: 7pt, raw(name)))
      place(top + left, dx: x, dy: y, box(width: width, height: height, fill: luma(240), stroke: 0.4pt, radius: 2pt, label))
    }
  })
}
