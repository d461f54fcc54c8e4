#let colours = (
{% for name, value in colours.items() %}
  {{ name }}: rgb("{{ value }}"),
{% endfor %}
)
#set document(title: {{ full_title }}, date: none)
#set text(font: "New Computer Modern", size: 10pt, lang: "en", hyphenate: false, ligatures: false, overhang: false)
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

#let formula(code) = eval("$" + code + "$")
#let large(code) = if code != "" { math.equation(math.display(formula(code).body)) }
#let bold-text(body) = strong(body)

// Headings give the bookmarks and the tags. Their levels have sizes of 1.4, 1.2 and 1 em.
#show heading: it => it.body
#let head(level, pieces, aside) = {
  if level == 0 { pagebreak() }
  let body = if level == 2 { text(colours.result, pieces.join()) } else { [#pieces.join()] }
  let title = heading(level: level + 1, bookmarked: level < 2, body)
  block(sticky: true, above: if level == 2 { 1.4em } else { 2.2em }, width: 100%)[#title #h(1fr) #box(aside)]
}
#let prose(body) = context par(justify: text.size < 12pt, linebreaks: "optimized", body)
#let words(pieces, leads, aside) = block(sticky: leads, width: 100%, if aside == "" { prose[#pieces.join()] } else {
  grid(columns: (1fr, auto), column-gutter: 1.5em, par[#pieces.join()], aside)
})
#let cell(pieces) = [#pieces.join()]
#let grid-of(columns, ..cells) = align(center, block(breakable: false, table(
  columns: columns, align: left, stroke: none, inset: (x: 7pt, y: 4pt),
  table.hline(stroke: 0.8pt), table.hline(y: 1, stroke: 0.4pt),
  table.header(..cells.pos().slice(0, columns).map(cell)),
  ..cells.pos().slice(columns).map(cell), table.hline(stroke: 0.8pt),
)))
#let working(apart, ..pieces) = block(inset: (left: 1.2em), width: 100%, {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  set par(leading: 0.85em)
  pieces.pos().map(box).join(if apart { h(1.7em) + " " } else { " " })
})

// Everything in a matrix is placed, which is faster than a grid.
#let pitch = 1.25em
#let freedom(code) = text(0.95em, colours.grey, formula(code))
#let side-labels(codes) = box(height: codes.len() * pitch, baseline: codes.len() * pitch / 2 - 0.25em, grid(
  rows: pitch, align: horizon, ..codes.map(code => box(freedom(code))),
))
#let beside(before, middle, side, after) = {
  large(before) + h(if before.ends-with("=") { 0.5em } else { 0.35em }) + middle + h(0.25em)
  if side.len() > 0 { h(0.1em) + side-labels(side) + h(0.5em) }
  if after != "" { formula(after) }
}
#let numbers(count, columns, widths, above, marked) = {
  let (gap, lift) = (0.8em, if above.len() > 0 { 1.25em } else { 0em })
  let (width, height) = (widths.sum() + gap * widths.len() + 0.3em, count * pitch)
  let edge(column) = widths.slice(0, column).sum(default: 0em) + gap * (column + 0.5) + 0.15em
  let bracket(x, tick) = (curve.move((x + tick, 0em)), ..((x, 0em), (x, height), (x + tick, height)).map(curve.line))
  box(width: width, height: height + lift, baseline: height / 2 - 0.25em, {
    set text(top-edge: 0.75em, bottom-edge: -0.25em)
    set par(leading: pitch - 1em)
    set align(right)
    for (row, column) in marked {
      let size = (width: widths.at(column) + 0.4em, height: pitch - 0.1em)
      let shade = rect(..size, fill: colours.load.lighten(80%), stroke: (bottom: 0.6pt))
      place(top + left, dx: edge(column) - 0.2em, dy: lift + row * pitch, shade)
    }
    for (column, body) in columns.enumerate() {
      let at = edge(column) + widths.at(column) - width
      place(top + right, dx: at, dy: lift + 0.125em, body)
      if lift > 0em { place(top + right, dx: at, dy: 0.1em, freedom(above.at(column))) }
    }
    place(top + left, dy: lift, curve(stroke: 0.5pt, ..bracket(0em, 0.3em), ..bracket(width, -0.3em)))
  })
}

#let drawing(width, height, outline, alt: none, ..notes) = align(center, block(breakable: false, shrink(
  box(width: width, height: height, {
    set text(9pt)
    place(top + left, image(bytes(outline), format: "svg", alt: alt, width: width, height: height))
    // Out of their places the labels mean nothing, so a screen reader gets the description alone.
    pdf.artifact[#notes.pos().join()]
  }),
  line-width / width,
)))
#let note(x, y, side, colour, code) = place(top + left, dx: x + (side - 1) * 60mm, dy: y - 5mm, block(
  width: 120mm, height: 10mm, align((center, left, right).at(side) + horizon, text(colour, formula(code))),
))

{{ letterhead }}
#if {{ course }} != "" { block({{ course }}) }
#block(heading(text(1.6em / 1.4, {{ title }})))
#block(width: 100%, stroke: (bottom: 0.4pt), inset: (bottom: 5pt))[#{{ kind }} #h(1fr) #strong({{ owner }})]

{{ body }}
