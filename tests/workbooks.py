"""Small workbooks for tests."""

import io
import zipfile

import openpyxl


def packed(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def fill(sheet, rows, merges=()):
    """A cell is a value, or a value with its number format."""
    for line, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.cell(line, column, value).number_format = number_format
    for merge in merges:
        sheet.merge_cells(merge)


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def xlsx(rows, merges=()):
    book = openpyxl.Workbook()
    fill(book.active, rows, merges)
    return saved(book)


def ods(rows):
    return packed(
        {"content.xml": f'<office:spreadsheet><table:table table:name="s">{rows}</table:table></office:spreadsheet>'}
    )


def ods_row(repeats=1, rows=1, value='office:value-type="float" office:value="5"'):
    cell = f'<table:table-cell table:number-columns-repeated="{repeats}" {value}/>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
