"""Writes files from bare markup, to use the freedoms of a format that no library does."""

import io
import zipfile

from assessments.worksheets.formats import load_grids

SHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
COMPATIBILITY = 'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
OPEN_DOCUMENT = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {"o": "office", "t": "table", "x": "text", "s": "style", "d": "drawing"}.items()
)


def packed(parts, *, zip64=False):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            with archive.open(name, "w", force_zip64=zip64) as part:
                part.write(content.encode() if isinstance(content, str) else content)
    return output.getvalue()


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def relations(**targets):
    listed = (f'<Relationship Id="{kind}" Type="{RELATIONS}/{kind}" Target="{to}"/>' for kind, to in targets.items())
    return f"<Relationships>{''.join(listed)}</Relationships>"


def xlsx_parts(rows, after="", strings="", formats=(), settings=""):
    codes = "".join(f'<numFmt numFmtId="{at}" formatCode="{code}"/>' for at, code in enumerate(formats, 164))
    styles = "".join(f'<xf numFmtId="{at}"/>' for at in (0, *range(164, 164 + len(formats))))
    return {
        "_rels/.rels": relations(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{SHEET}" xmlns:r="{RELATIONS}">{settings}'
        '<sheets><sheet name="FMEA" r:id="worksheet"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": relations(worksheet="sheet.xml", sharedStrings="texts.xml", styles="styles.xml"),
        "xl/sheet.xml": f'<worksheet xmlns="{SHEET}" {COMPATIBILITY}><sheetData>{rows}</sheetData>{after}</worksheet>',
        "xl/texts.xml": f'<sst xmlns="{SHEET}">{strings}</sst>',
        "xl/styles.xml": f'<styleSheet xmlns="{SHEET}"><numFmts>{codes}</numFmts>'
        f"<cellXfs>{styles}</cellXfs></styleSheet>",
    }


def xlsx(rows, **more):
    return packed(xlsx_parts(rows, **more))


def flat_document(body, kind="spreadsheet", styles=""):
    return f"<o:document {OPEN_DOCUMENT}>{styles}<o:body><o:{kind}>{body}</o:{kind}></o:body></o:document>".encode()


def open_document(*arguments, **more):
    return packed({"content.xml": flat_document(*arguments, **more).replace(b"o:document", b"o:document-content")})


def docx(body, namespace=WORD, **others):
    def part(root, inner):
        return f'<w:{root} xmlns:w="{namespace}" {COMPATIBILITY}>{inner}</w:{root}>'

    return packed(
        {
            "_rels/.rels": relations(officeDocument="word/main.xml"),
            "word/main.xml": part("document", f"<w:body>{body}</w:body>"),
            "word/_rels/main.xml.rels": relations(**{kind: f"{kind}1.xml" for kind in others}),
            **{f"word/{kind}1.xml": part(kind, inner) for kind, inner in others.items()},
        }
    )


def run(text, look=""):
    return f"<w:r><w:rPr>{look}</w:rPr><w:t>{text}</w:t></w:r>"


def paragraph(content, settings=""):
    return f"<w:p><w:pPr>{settings}</w:pPr>{content if content.startswith('<') else run(content)}</w:p>"


def word_cell(content, settings=""):
    return f"<w:tc><w:tcPr>{settings}</w:tcPr>{content if content.startswith('<') else paragraph(content)}</w:tc>"


def word_table(*rows, before=""):
    lines = ("".join(cell if cell.startswith("<") else word_cell(cell) for cell in row) for row in rows)
    return f"<w:tbl>{before}{''.join(f'<w:tr>{line}</w:tr>' for line in lines)}</w:tbl>"


def grid_of(data):
    (grid,) = load_grids(data.encode() if isinstance(data, str) else data)
    return grid
