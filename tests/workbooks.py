"""Small workbooks, made on the spot."""

import io
import zipfile

import xlsxwriter


def xlsx(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        fill(book.add_worksheet("Data"), lambda code: book.add_format({"num_format": code}), book)
    return content.getvalue()


def archive(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, text in parts.items():
            file.writestr(name, text)
    return content.getvalue()


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Hoja1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def cell(shown, value=None, kind="float", repeat=1):
    about = f'office:value-type="{kind}" office:value="{value}"' if value else 'office:value-type="string"'
    return (
        f'<table:table-cell {about} table:number-columns-repeated="{repeat}">'
        f"<text:p>{shown}</text:p></table:table-cell>"
    )
