// The look of the PDF. Pandoc also reads this file as a template, so it holds no dollar sign.

#let muted = rgb("#55626A")
#let hairline = rgb("#D5DBDF")
#let blue-ink = rgb("#0B5C8A")
// What a brand can change. `report` puts the brand's values into `look`.
#let usual-look = (
  accent: blue-ink,
  heading: blue-ink,
  link: blue-ink,
  ink: rgb("#1C2529"),
  sans: ("DejaVu Sans", "Libertinus Serif"),
  serif: ("Libertinus Serif", "DejaVu Sans"),
)
#let look = state("look", usual-look)

// Pandoc's output calls these, by one name or the other, for a horizontal rule.
#let horizontalrule = line(length: 100%, stroke: 0.5pt + hairline)
#let divider() = horizontalrule

#let panel(colour, body, inset: 8pt) = block(
  width: 100%,
  inset: (x: 11pt, y: inset),
  fill: colour.lighten(92%),
  stroke: (left: 3pt + colour),
  body,
)

#let verdict(kind, body) = context {
  let colours = (growing: rgb("#D55E00"), declining: rgb("#009E73"), unclear: look.get().accent, no-data: muted)
  set text(font: look.get().sans, size: 11pt)
  set par(justify: false, leading: 0.6em)
  panel(colours.at(kind), inset: 10pt, body)
}

// Quarto calls this with a title, a body and colours of its own; a warning's icon is orange or red.
#let callout(title: none, body: [], icon_color: blue, ..rest) = context {
  let (accent, sans, ..) = look.get()
  let (red, _, blue, _) = rgb(icon_color).components()
  panel(if red > blue { rgb("#E69F00") } else { accent }, {
    set text(size: 10pt)
    set par(spacing: 0.7em, leading: 0.5em)
    block(sticky: true, below: 0.65em, text(font: sans, size: 8.5pt, weight: "bold", title))
    body
  })
}

#let small(body) = {
  set text(size: 9pt, fill: muted)
  body
}

// The letters in a table and its caption. It is infinite if they hold more than words or ten rows.
#let letters(part) = {
  if part == none { return 0 }
  let kind = part.func()
  if kind == table and part.children.len() > 10 * part.at("columns", default: (auto,)).len() { return calc.inf }
  if kind in (table, table.header, [].func()) { return part.children.map(letters).sum(default: 0) }
  if kind in (align, block, figure.caption, table.cell, strong, emph, link) {
    return letters(part.at("body", default: none))
  }
  if kind in (table.hline, parbreak, [ ].func()) { return 1 }
  if kind != raw and part.has("text") { part.text.len() } else { calc.inf }
}

// A short table stays on one page; a long one breaks, and repeats its header.
// Measuring is slow, so it is not done for a table that is plainly short.
#let whole-if-short(body) = layout(page => {
  let is-long = letters(body) > 700 and measure(body, width: page.width).height > 7cm
  block(breakable: is-long, width: 100%, body)
})

#let tables((ink, sans, ..), body) = {
  set table(
    inset: (x: 6pt, y: 4pt),
    stroke: (_, row) => (top: if row > 1 { 0.3pt + hairline }),
  )
  set table.hline(stroke: 0.5pt + ink)
  show table: set text(font: sans, size: 8.3pt)
  show table: set par(justify: false, leading: 0.5em)
  show table: set align(left)
  show table.cell: set align(horizon)
  show table.cell.where(y: 0): set text(weight: "bold")
  show table: it => {
    set text(size: calc.min(1, 8.5 / it.columns.len()) * 1em) // smaller, for very many columns
    block(stroke: (y: 0.8pt + ink), it)
  }
  body
}

#let figures((ink, sans, ..), body) = {
  let is-table = figure.where(kind: table).or(figure.where(kind: "quarto-float-tbl"))
  set figure(gap: 6pt)
  show figure: set block(above: 1.2em, below: 1.3em)
  show is-table: set figure.caption(position: top)
  show is-table: set block(breakable: true)
  show is-table: it => block(above: 1.4em, below: 1.4em, whole-if-short(align(left, {
    block(sticky: true, below: 6pt, it.caption)
    block(above: 6pt, it.body)
  })))
  show figure.caption: it => block(width: 100%, align(left, {
    set text(font: sans, size: 8pt, fill: muted)
    set par(justify: false, leading: 0.55em)
    if it.numbering != none {
      text(weight: "bold", fill: ink)[#it.supplement #context it.counter.display(it.numbering). ]
    }
    it.body
  }))
  body
}

#let headings(house, body) = {
  show heading: set text(font: house.display, size: 9pt, weight: "bold")
  show heading: set par(justify: false)
  show heading: set block(above: 15pt, below: 8pt)
  show heading.where(level: 1): set text(size: 13pt, fill: house.heading)
  show heading.where(level: 1): set block(above: 22pt, below: 10pt)
  show heading.where(level: 2): set text(size: 10.5pt)
  // Quarto refers to a section by its number, which a report's sections do not have.
  show ref: it => {
    let target = it.element
    if target == none or target.func() != heading or target.numbering != none { return it }
    link(it.target, target.body)
  }
  body
}

#let title-block(house, title, subtitle, credits, emblem, article) = block(
  width: 100%,
  below: 12pt,
  inset: (bottom: 9pt),
  stroke: (bottom: 1pt + house.accent),
  {
    set text(font: house.sans)
    set par(justify: false, leading: 0.5em, spacing: if article { 12pt } else { 8pt })
    let words = {
      let size = if article { 16pt } else { 18pt }
      par(text(font: house.display, size: size, weight: "bold", fill: house.heading, title))
      if subtitle != none { par(text(size: 10.5pt, subtitle)) }
      if credits != () {
        let separator = if article { linebreak() } else [ #h(2pt)·#h(2pt) ]
        par(leading: 0.7em, text(size: 8.5pt, fill: muted, credits.join(separator)))
      }
    }
    let fitted = context {
      let shrink = calc.min(1, 5cm / measure(emblem).width) * 100%
      scale(shrink, reflow: true, box(width: measure(emblem).width, emblem))
    }
    if emblem == none { words } else { grid(columns: (1fr, auto), column-gutter: 14pt, words, fitted) }
  },
)

#let report(
  title: none,
  subtitle: none,
  byline: (),
  institutes: (),
  dateline: none,
  emblem: none,
  abstract: none,
  keywords: (),
  article: false,
  colours: (:),
  base-font: (),
  heading-font: (),
  body,
) = {
  let sans = (base-font, usual-look.sans).flatten()
  let serif = (base-font, usual-look.serif).flatten()
  let house = usual-look + colours + (sans: sans, serif: serif, display: (heading-font, sans).flatten())
  let ink = house.ink
  set document(title: title)
  set page(
    paper: "a4",
    margin: (x: 2.245cm, top: if article { 2.3cm } else { 1.8cm }, bottom: 2.2cm), // 6.5 in of text
    footer: context {
      set text(font: sans, size: 7.5pt, fill: muted)
      set par(justify: false)
      let number = [Page #counter(page).display("1") of #counter(page).final().first()]
      grid(columns: (1fr, auto), column-gutter: 2em, if here().page() > 1 { title }, number)
    },
  )
  set text(font: serif, size: 11pt, fill: ink, lang: "en", region: "GB", ligatures: false)
  set par(justify: article, leading: 0.58em, spacing: 1em)
  set list(indent: 2pt, spacing: 0.7em)
  show link: set text(fill: house.link)
  show raw: set text(size: 1.05em)
  show <refs>: set par(hanging-indent: 1.5em, justify: false)
  show: tables.with(house)
  show: figures.with(house)
  show: headings.with(house)
  look.update(house)

  if title != none {
    let authors = if byline != () { text(fill: ink, byline.join[, ]) }
    let credits = (authors, ..institutes, dateline).filter(credit => credit != none)
    title-block(house, title, subtitle, credits, emblem, article)
  }
  if abstract != none {
    pad(x: 1cm, y: 4pt, {
      set text(size: 10pt)
      block(below: 7pt, text(font: sans, size: 9pt, weight: "bold")[Abstract])
      abstract
      if keywords != () { par[*Keywords:* #keywords.join[; ]] }
    })
  }
  body
}
