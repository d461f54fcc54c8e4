// The pages of an answer sheet. Scans are cut by the places of their boxes, so move nothing.
#set document(title: {{ full_title }}, date: none)
#set text(font: "New Computer Modern", lang: "en", ligatures: false)
#set page(paper: "{{ 'us-letter' if paper == 'letter' else 'a4' }}", margin: 0mm)
#let formula(code) = eval("$" + code + "$")
#let bold-text(body) = strong(body)
// The strut is higher than any text, so that the baseline does not depend on what is written.
#let strut = 10mm
#let plate-words(x, baseline, room, size, lean, pieces) = context {
  let body = text(size, [#box(height: strut)#pieces.join()])
  let wide = measure(body).width + 0.01mm
  let factor = calc.min(1, room / wide)
  place(top + left, dx: x + lean * (room - factor * wide), dy: baseline - factor * strut,
    scale(factor * 100%, origin: top + left, reflow: true, box(width: wide, body)))
}

{{ body }}
