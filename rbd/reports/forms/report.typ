// The report as a PDF. It shows the parts of contents.py, as pages.py gives them.

#import "/parts.typ": show-line
#import "/style.typ": data-table, document-style, muted, rule-colour, shade

#let report = json("/data.json")
#let accent = rgb("#1f4e79")
// Each tone has a colour for its ink, and one for its ground.
#let tones = (
  met: (rgb("#1b6e3c"), rgb("#e8f4ec")),
  missed: (rgb("#b3261e"), rgb("#fbeae9")),
  undecided: (rgb("#b26a00"), rgb("#fff7e6")),
)
#let longest-bar = 120pt
#let most-unbroken-rows = 12 // a table this short moves to the next page whole

#show: document-style.with(title: report.title + ": " + report.kind)
#set page(
  margin: (x: 20mm, top: 23mm, bottom: 20mm),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: muted)
    block(stroke: (bottom: 0.4pt + rule-colour), inset: (bottom: 4pt), grid(
      columns: (1fr, auto), column-gutter: 2em, align: bottom, report.title, report.edition,
    ))
  },
  footer: context align(right, text(size: 8.5pt, fill: muted)[Page #counter(page).display("1 of 1", both: true)]),
)
#show heading: set text(fill: accent)
#show heading.where(level: 1): set text(size: 14pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#set list(spacing: 0.8em)

#let panel(tone, body) = block(
  width: 100%, inset: (x: 10pt, y: 8pt), spacing: 7pt, breakable: false,
  fill: tones.at(tone).last(), stroke: (left: 2.5pt + tones.at(tone).first()), body,
)

#let show-cell(cell) = if type(cell) == str {
  [#cell]
} else if cell.type == "Bar" {
  box(width: longest-bar, box(width: cell.share * 100%, height: 0.65em, fill: accent))
} else if cell.detail == "" {
  [#cell.text]
} else {
  [#cell.text#linebreak()#text(size: 0.9em, fill: muted, cell.detail)]
}

#let show-table(part, has-key: false) = {
  set text(size: 9.5pt)
  set par(leading: 0.45em)
  let rows = part.rows.map(row => row.cells.map(show-cell).map(if row.is_total { strong } else { cell => cell }))
  let is-short = rows.len() <= most-unbroken-rows
  let whole = data-table(part.header, rows, numeric: part.numeric, stretch: true)
  block(breakable: not is-short, sticky: is-short and has-key, whole)
}

#let show-facts(part) = block(breakable: false, {
  set text(size: 9.5pt)
  table(
    columns: (auto, auto, 1fr),
    inset: (left: 5pt, right: 12pt, y: 4.5pt),
    stroke: (_, row) => (bottom: 0.4pt + rule-colour, top: if row == 0 { 0.4pt + rule-colour }),
    ..part.rows.map(fact => ([#fact.label], strong(fact.value), text(fill: muted, fact.meaning))).flatten(),
  )
})

// Put the body on the drawing's own sheet, if it needs one.
#let on-sheet(drawing, body) = if drawing == none or drawing.sheet == none {
  body
} else {
  page(width: drawing.sheet.first() * 1pt, height: drawing.sheet.last() * 1pt, body)
}

// A paragraph stays on the page of what it introduces, and a table on that of the aside which explains it.
#let show-part(part, next) = if part.type == "Text" and part.is_aside {
  block(above: 0.8em, breakable: false, text(size: 9pt, fill: muted, par(part.text)))
} else if part.type == "Text" {
  block(sticky: next.type in ("Table", "Facts", "Equation", "Drawing"), par(part.text))
} else if part.type == "Notice" {
  panel("undecided", part.text)
} else if part.type == "Bullets" {
  list(..part.lines)
} else if part.type == "Facts" {
  show-facts(part)
} else if part.type == "Table" {
  show-table(part, has-key: next.at("is_aside", default: false))
} else if part.type == "Plot" {
  block(breakable: false, width: 100%, align(center, {
    image(part.file, width: 100%, alt: part.caption)
    v(-0.6em)
    text(size: 9pt, fill: muted, part.caption)
  }))
} else if part.type == "Drawing" {
  if part.title != "" { heading(level: 2, outlined: false)[Inside #part.title] }
  align(center, image(part.file, width: part.width * 1pt))
} else {
  pad(left: 1.5em, par(hanging-indent: 1.5em, leading: 0.8em, show-line(part.line, display: true)))
}

// Show parts after an `opening`, such as their heading. What leads up to a drawing goes with it onto its sheet.
#let show-parts(parts, level: 1, numbered: true, opening: none) = {
  let waiting = opening
  for (index, part) in parts.enumerate() {
    let next = parts.at(index + 1, default: (type: none))
    if part.type == "Text" and next.type == "Drawing" {
      waiting += show-part(part, next)
      continue
    }
    if part.type == "Section" {
      waiting += heading(level: level, numbering: if numbered { "1.1" }, outlined: numbered, part.title)
      show-parts(part.parts, level: level + 1, numbered: numbered, opening: waiting)
    } else {
      let body = waiting + show-part(part, next)
      on-sheet(if part.type == "Drawing" { part }, body)
    }
    waiting = none
  }
}

// The first page.
#text(size: 10pt, fill: accent, weight: "bold", tracking: 0.08em, upper(report.kind))
#block(above: 9pt, below: 14pt, text(size: 23pt, weight: "bold", report.title))
#block(width: 100%, inset: (y: 8pt), stroke: (top: 1.5pt + accent, bottom: 0.4pt + rule-colour), grid(
  columns: report.title_block.map(_ => auto).intersperse(1fr),
  column-gutter: 6pt,
  ..report.title_block.map(fact => [#text(size: 8.5pt, fill: muted, fact.label)#linebreak()#fact.value]).intersperse[],
))

#if report.answer.len() > 0 {
  block(above: 20pt, below: 10pt, text(size: 12.5pt, weight: "bold", report.question))
  let count = report.answer.len()
  block(below: 7pt, grid(
    columns: (1fr,) * count, column-gutter: 6pt, fill: shade, inset: 10pt,
    ..report.answer.map(fact => layout(room => {
      // A long figure is set smaller, so that it stays on one line.
      let figure(size) = text(size: size, weight: "bold", fact.value)
      let size = 20pt * calc.min(1, 0.98 * room.width / measure(figure(20pt)).width)
      // So is a long label, so that the figures stand level.
      let label(size) = text(size: size, fact.label)
      let label-size = 9.5pt * calc.min(1, 0.98 * room.width / measure(label(9.5pt)).width)
      stack(spacing: 8pt, box(height: measure(text(size: 9.5pt, "X")).height, align(bottom, label(label-size))), box(height: 14pt, align(bottom, figure(size))), text(size: 9pt, fill: muted, fact.meaning))
    })),
  ))
} else {
  v(12pt)
}

#if report.judgement != none {
  let (tone, title, detail) = report.judgement
  panel(tone)[#text(size: 12.5pt, weight: "bold", fill: tones.at(tone).first(), title)#linebreak()#detail]
}
// The list of chapters takes its room first, so that it stays on the first page however long the summary is.
#place(bottom, float: true, block(width: 100%, inset: (top: 7pt), stroke: (top: 0.4pt + rule-colour), context {
  set text(size: 9.5pt, fill: muted)
  let chapters = query(heading.where(level: 1, outlined: true))
  chapters.map(chapter => link(chapter.location())[#chapter.body, page #chapter.location().page()]).join(h(1fr))
}))
#show-parts(report.summary, numbered: false)
// After a summary that has run over, the chapters follow at once, and leave no page nearly empty.
// The test needs a mark of its own: here() would move with the break, and the page numbers would never settle.
#metadata(none) <summary-end>
#context if locate(<summary-end>).page() == 1 { pagebreak(weak: true) }

#show-parts(report.sections)
