// The article's layout. article_pdf.py appends the text, which pandoc has converted.
#let accent = rgb("#1F3A5F")

// No date, so that the same sources give the same bytes.
#set document(date: none, keywords: sys.inputs.fingerprint)
#set page(paper: "a4", margin: (x: 25mm, top: 22mm, bottom: 24mm), numbering: "1")
#set text(font: "Libertinus Serif", size: 11pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.58em, spacing: 1em)
#set list(indent: 0.4em, spacing: 0.7em)
#set enum(indent: 0.4em, spacing: 0.7em)
#show raw: set text(size: 1.04em)
#show link: set text(fill: accent)

#show heading: set text(fill: accent, hyphenate: false)
#show heading: set par(justify: false)
#show heading.where(level: 1): it => {
  set document(title: it.body)
  block(below: 1em, text(size: 16pt, it.body))
}
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.75em)
#show heading.where(level: 3): set text(size: 11pt)
#show heading.where(level: 3): set block(above: 1.2em, below: 0.65em)

#set table(inset: (x: 4pt, y: 3.2pt), stroke: (x: none, y: 0.4pt + luma(140)))
#show table: it => block(stroke: (y: 0.8pt), it)
#show table: set text(size: 9pt, hyphenate: false)
#show table: set par(justify: false, leading: 0.45em)
#show table.cell: set align(left + top)
#show table.cell.where(y: 0): strong
// A verdict other than "yes" stands out, in grey because colours stand for algorithms.
#show table.cell: it => {
  show regex("^undecided$"): highlight.with(fill: luma(210), extent: 2pt)
  show regex("^no$"): word => highlight(fill: black, extent: 2pt, text(fill: white, word))
  it
}

#let masthead(body) = {
  set par(justify: false)
  body
}
#let abstract(body) = block(fill: luma(245), inset: 10pt, above: 1.2em, text(size: 10.3pt, body))
// Not a float, which would land inside a sentence or before its section.
#let exhibit(body) = block(width: 100%, breakable: false, spacing: 1.4em, text(size: 9.5pt, body))
#let references(body) = {
  set text(size: 9.5pt)
  set par(justify: false, hanging-indent: 1.2em, leading: 0.45em, spacing: 0.7em)
  body
}
