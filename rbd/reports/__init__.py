"""Write a report, which gathers the other commands' answers in one file.

Start at `report.py`. For an HTML report, `review.py` runs the analyses and fills the records of `sections.py`, which
the template `report.html` lays out. The page embeds two scripts: `report.js`, and `what_if.js`, whose data come from
`what_if.py`. For a spreadsheet, `workbook.py` writes live formulas.
"""
