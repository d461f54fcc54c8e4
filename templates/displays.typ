// How displays are spaced, aligned and boxed. `air` is the room that a sheet can spare between its blocks.
#set par(spacing: 0.95em + air)
#let displayed(leads, body, whole: false) = block(
  above: 0.87em + air, below: 0.92em + air, width: 100%, sticky: leads, breakable: not whole, body,
)
#let headed(leads, body) = block(above: 1.28em + 1.5 * air, width: 100%, sticky: leads, body)
#let ragged(pieces, leads) = block(sticky: leads, width: 100%, par(justify: false)[#pieces.join()])
#let boxed(body) = box(stroke: 0.4pt, inset: (x: 4pt, y: 3.5pt), body)

// Lines after the first hang from the equals sign, which stands after the widest of the `neighbours`.
#let chain(lead, neighbours, first, ..rest) = context {
  let hang = calc.max(..neighbours.map(code => measure(large(code)).width)) + 0.28em
  let start = h(hang - 0.28em - measure(large(lead)).width) + box(large(lead)) + h(0.28em)
  pad(left: hang, working(false, box(inset: (left: -hang), start + box(first)), ..rest))
}

// Each row is the columns of a left-hand side, the rest of the equation and its number.
#let numbered(..rows) = context {
  let widest(column) = calc.max(..rows.pos().map(row => measure([#large(row.at(column))]).width))
  for (..columns, rest, label) in rows.pos() {
    let start = for (column, code) in columns.enumerate() {
      h(widest(column) - measure([#large(code)]).width) + box(large(code)) + h(0.28em)
    }
    block(spacing: 0.7em, working(false, box(width: 100%, start + box(large(rest)) + h(1fr) + large(label))))
  }
}
