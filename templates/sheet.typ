#let colours = (
{% for name, value in colours.items() %}
  {{ name }}: rgb("{{ value }}"),
{% endfor %}
)
#set document(title: {{ title }}, date: none)
#set text(font: "New Computer Modern", size: 10pt, lang: "en", hyphenate: false, ligatures: false)
#set math.mat(column-gap: 1em)
#set par(spacing: 0.95em, leading: 0.55em, linebreaks: "simple")
#set page(
  paper: "{{ 'us-letter' if paper == 'letter' else 'a4' }}",
  margin: (rest: 20mm, bottom: 22mm),
  footer: context text(9pt, colours.grey)[#{{ footer }} #h(1fr) Page #here().page()],
)

#let shrink(body, factor) = if factor < 1 { scale(factor * 100%, reflow: true, body) } else { body }
#let line-width = {{ '175.9mm' if paper == 'letter' else '170mm' }}
#let fit(body) = context {
  let wide = measure(body).width
  if wide > line-width - 6mm { box(shrink(box(width: wide, body), (line-width - 6mm) / wide)) } else { body }
}
#let one-page(body) = context {
  let body = block(width: line-width, body)
  shrink(body, 205mm / measure(body).height)
}

#let head(level, title, aside) = {
  if level == 0 { pagebreak() }
  let title = if level == 2 { text(colours.result, title) } else { text((14pt, 12pt).at(level), title) }
  block(sticky: true, above: if level == 2 { 1.4em } else { 2.2em }, width: 100%)[#strong(title) #h(1fr) #aside]
}
#let words(body, leads, aside) = block(sticky: leads, width: 100%, if aside == "" { body } else {
  grid(columns: (88%, 12%), body, align(right, aside))
})
#let grid-of(header, ..cells) = align(center, block(breakable: false, fit(box(table(
  columns: header.len(), align: left, stroke: none, inset: (x: 6pt, y: 4pt),
  table.hline(stroke: 0.8pt), ..header, table.hline(stroke: 0.4pt), ..cells, table.hline(stroke: 0.8pt),
)))))

#let large(math-content) = box(math.equation(math.display(math-content.body)))
#let working(apart, ..pieces) = block(inset: (left: 1.2em), width: 100%, {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  set par(leading: 0.7em)
  pieces.pos().join(if apart { h(1.7em) + " " } else { " " })
})
#let beside(before, middle, after) = box({ before; h(0.25em); middle; h(0.25em); after })

// Everything in a matrix is placed, which is several times faster than a grid.
#let numbers(count, columns, widths, side, above, marked) = {
  let (pitch, gap) = (1.25em, 0.8em)
  let lift = if above.len() > 0 { 1.1em } else { 0em }
  let (width, height) = (widths.sum() + gap * widths.len(), count * pitch)
  let edge(column) = widths.slice(0, column).sum(default: 0em) + gap * (column + 0.5)
  let bracket(x, tick) = place(dy: lift, curve(
    stroke: 0.5pt, curve.move((x + tick, 0em)), curve.line((x, 0em)), curve.line((x, height)), curve.line((x + tick, height)),
  ))
  let label(body) = text(0.72em, colours.grey, body)
  let drop = height / 2 - 0.25em
  box(width: width, height: height + lift, baseline: drop, {
    set text(top-edge: 0.75em, bottom-edge: -0.25em)
    set par(leading: pitch - 1em)
    for (row, column) in marked {
      let size = (width: widths.at(column) + 0.4em, height: pitch - 0.1em)
      let shade = rect(..size, fill: colours.load.lighten(80%), stroke: (bottom: 0.6pt))
      place(dx: edge(column) - 0.2em, dy: lift + row * pitch, shade)
    }
    for (column, body) in columns.enumerate() {
      let at = edge(column) + widths.at(column) - 10em
      place(dx: at, dy: lift + 0.125em, block(width: 10em, align(right, body)))
      if lift > 0em { place(dx: at, block(width: 10em, height: 0.9em, align(right + bottom, label(above.at(column))))) }
    }
    bracket(0em, 0.3em)
    bracket(width, -0.3em)
  })
  if side.len() > 0 {
    h(0.25em)
    box(height: height, baseline: drop, {
      for (row, body) in side.enumerate() { place(dy: row * pitch, block(height: pitch, align(horizon, box(label(body))))) }
      hide(stack(..side.map(body => box(height: 0pt, place(none)) + block(height: 0pt, label(body)))))
    })
  }
}

#let drawing(width, height, body) = align(center, block(breakable: false, shrink(
  box(width: width, height: height, { set text(9pt); set align(left); body }), line-width / width,
)))
#let trace(colour, weight, fill, dashed, first, ..rest) = place(curve(
  stroke: (paint: colour, thickness: weight, join: "round", dash: if dashed { "dashed" }),
  fill: fill,
  curve.move(first), ..rest.pos().map(point => curve.line(point)), ..if fill != none { (curve.close(mode: "straight"),) },
))
#let disc((x, y), radius, fill) = place(dx: x - radius, dy: y - radius, circle(radius: radius, fill: fill, stroke: 0.2mm))
#let note((x, y), side, colour, body) = place(dx: x + (side - 1) * 60mm, dy: y - 5mm, block(
  width: 120mm, height: 10mm, align((center, left, right).at(side) + horizon, text(colour, body)),
))

#if {{ course }} != "" { block({{ course }}) }
#block(text(16pt, strong({{ title }})))
#block(width: 100%, stroke: (bottom: 0.4pt), inset: (bottom: 5pt))[#{{ kind }} #h(1fr) #strong({{ owner }})]

{{ body }}
