"""Workbooks and zips, made in memory."""

import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter


def xlsx(rows, tab=None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "d-mmm"}) as workbook:
        sheet = workbook.add_worksheet(tab)
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return buffer.getvalue()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(rows, repeat=""):
    columns = repeat and f" table:number-columns-repeated={repeat}"
    cell = f'<table:table-cell office:value-type="string"{columns}><text:p>%s</text:p></table:table-cell>'
    start = f"<table:table-row{repeat and ' table:number-rows-repeated=' + repeat}>"
    body = "".join(
        start + "".join(cell % escape(text) for text in row) + "</table:table-row>" for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = (
        "<office:body><office:spreadsheet><table:table "
        f'table:name="A">{body}</table:table></office:spreadsheet></office:body>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{table}</office:document-content>",
        }
    )
