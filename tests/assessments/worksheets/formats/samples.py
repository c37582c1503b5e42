"""One small file for each format that uses much of it. The tests read them, and benchmarks/fuzzing.py mutates them."""

from tests.assessments.worksheets.formats.markup import (
    WORD,
    docx,
    flat_document,
    open_document,
    paragraph,
    run,
    word_cell,
    word_table,
    xlsx,
)


def workbook():
    return xlsx(
        '<row r="1" spans="1:3"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c><c r="D1" s="1"/></row>'
        '<row r="2"/><row r="3"><c r="B3" s="1"><v>10</v></c><c r="C3" s="2"><v>46000</v></c>'
        '<c r="E3" s="3"><v>0.255</v></c></row>\n'
        '<row r="4"><c r="A4" t="inlineStr"><is><t xml:space="preserve"> a &amp; b&#10;c\r\nd</t></is></c>'
        '<c r="B4" t="b"><v>1</v></c><c r="C4" t="e"><f>1/0</f><v>#DIV/0!</v></c>'
        '<c r="D4"><f t="shared" si="0"/><v>7</v></c><c r="E4"><f>A1&lt;2</f><v/></c>'
        '<c r="F4" t="str"><f>""</f><v></v></c><c r="G4" t="d"><v>2026-06-08T00:00:00Z</v></c></row>',
        after='<mergeCells><mergeCell ref="B3:B3"/><mergeCell ref="A1:A3"/></mergeCells>',
        strings="<si><t>Leak_x000D__x000A_x_x005F_x000D__xD83D__xDE00_</t></si>"
        '<si><r><t>故</t></r><r><rPr><b/></rPr><t>障</t></r><rPh sb="0" eb="2"><t>コショウ</t></rPh></si>',
        formats=["&quot;FM-&quot;000;[Red]\\(0.0E+0\\);# ?/?", "d/m/yy", "[&gt;1]#,##0.0,%;0%"],
    )


_CALC_STYLES = (
    '<o:automatic-styles><s:style s:name="off"><s:table-properties t:display="false"/></s:style></o:automatic-styles>'
)
_CALC = """<t:table t:name="FMEA" t:style-name="off">
<t:shapes><d:frame><d:text-box><x:p>Draft</x:p></d:text-box></d:frame></t:shapes>
<t:table-header-rows><t:table-row>
  <t:table-cell t:number-columns-repeated="2"/>
  <t:table-cell t:number-columns-spanned="2"><x:p>a<x:s x:c="2"/>b<x:tab/><x:span>c</x:span><x:line-break/>d
    e</x:p><x:h>f</x:h></t:table-cell>
  <t:covered-table-cell><x:p>old</x:p></t:covered-table-cell>
</t:table-row></t:table-header-rows>
<t:table-row-group><t:table-row-group><t:table-row t:number-rows-repeated="2">
  <t:table-cell o:value-type="float" o:value="1.1" t:number-columns-repeated="2"><x:p>1.10</x:p></t:table-cell>
</t:table-row></t:table-row-group></t:table-row-group>
<t:table-row>
  <t:table-cell o:value-type="boolean" o:boolean-value="true"><x:p>WAHR</x:p></t:table-cell>
  <t:table-cell o:value-type="time" o:time-value="P1DT2H30M"/>
  <t:table-cell><o:annotation><x:p>Ask the lab</x:p></o:annotation><x:p>Leak</x:p></t:table-cell>
  <t:table-cell t:formula="of:=1/0" o:value-type="float" o:value="0"><x:p>#DIV/0!</x:p></t:table-cell>
  <t:table-cell><t:table><t:table-row><t:table-cell><x:p>in</x:p></t:table-cell>
    <t:table-cell><x:p>side</x:p></t:table-cell></t:table-row></t:table></t:table-cell>
</t:table-row></t:table>
<t:dde-links><t:dde-link><t:table><t:table-row/></t:table></t:dde-link></t:dde-links>"""


def calc():
    return open_document(_CALC, styles=_CALC_STYLES)


def flat_calc():
    return flat_document(_CALC, styles=_CALC_STYLES)


def writer():
    numbered = '<x:list x:style-name="L" x:continue-numbering="true"><x:list-item><x:p/></x:list-item></x:list>'
    return open_document(
        f"""<x:tracked-changes><x:changed-region><x:deletion><x:p>gone</x:p></x:deletion></x:changed-region>
        </x:tracked-changes><x:h x:outline-level="2">Pump</x:h><x:section><t:table><t:table-row>
        <t:table-cell>{numbered}</t:table-cell><t:table-cell t:number-rows-spanned="2"><x:p>Leak<x:note>
        <x:note-citation>1</x:note-citation><x:note-body><x:p>Seen twice</x:p></x:note-body></x:note></x:p>
        </t:table-cell></t:table-row><t:table-row><t:table-cell>{numbered}</t:table-cell><t:covered-table-cell/>
        <t:table-cell t:number-columns-repeated="2"><x:p>5</x:p></t:table-cell></t:table-row></t:table></x:section>
        <x:list><x:list-item><x:p>End</x:p></x:list-item></x:list>""",
        "text",
        '<o:automatic-styles><x:list-style s:name="L"><x:list-level-style-number x:level="1" s:num-prefix="FM" '
        's:num-format="1"/></x:list-style></o:automatic-styles><o:master-styles><s:master-page><s:header>'
        "<x:p>Form 7</x:p></s:header></s:master-page></o:master-styles>",
    )


def word(namespace=WORD):
    numbered = word_cell(paragraph("", '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="4"/></w:numPr>'))
    changed = f"<w:del><w:r><w:delText>9</w:delText></w:r></w:del><w:ins>{run('7')}</w:ins>"
    chosen = f"<w:sdt><w:sdtPr/><w:sdtContent>{word_cell('3')}</w:sdtContent></w:sdt>"
    signs = '<w:r><w:t>a</w:t><w:br/><w:sym w:font="Symbol" w:char="F0B1"/><w:tab/><w:t>b</w:t></w:r>'
    table = word_table(
        ["ID", "Mode", word_cell("Rating", '<w:gridSpan w:val="2"/>')],
        [numbered, word_cell("Leak", '<w:vMerge w:val="restart"/>'), word_cell(paragraph(changed)), chosen],
        ["<w:trPr><w:del/></w:trPr>", "gone"],
        [numbered, word_cell("", "<w:vMerge/>"), word_cell(word_table(["x", "y"], ["z"]) + paragraph(""))],
        ['<w:trPr><w:gridBefore w:val="2"/></w:trPr>', word_cell(paragraph(signs))],
    )
    return docx(
        paragraph("Pump", '<w:pStyle w:val="Own"/>') + table + paragraph("") + paragraph("End"),
        namespace,
        header=word_table(["Project", "P7"]),
        footer=paragraph("Form 3"),
        styles='<w:style w:styleId="berschrift2"><w:name w:val="heading 2"/></w:style>'
        '<w:style w:styleId="Own"><w:basedOn w:val="berschrift2"/></w:style>',
        numbering='<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
        '<w:numFmt w:val="decimalZero"/><w:lvlText w:val="FM-%1"/></w:lvl></w:abstractNum>'
        '<w:num w:numId="4"><w:abstractNumId w:val="0"/></w:num>',
    )


def spreadsheet_2003():
    return """<?xml version="1.0" encoding="Shift_JIS"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="a"><NumberFormat ss:Format="Fixed"/></Style></Styles>
<Worksheet ss:Name="FMEA"><Table><Row ss:Index="2">
<Cell ss:MergeAcross="1" ss:MergeDown="1"><Data ss:Type="String">水<B>漏れ</B></Data></Cell>
<Cell ss:StyleID="a"><Data ss:Type="Number">1.1</Data><Comment><Data>Why?</Data></Comment></Cell></Row>
<Row><Cell ss:Index="3"><Data ss:Type="DateTime">2026-06-08T00:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>""".encode("shift_jis")


def web_page():
    return """<!DOCTYPE html><html><head><meta charset="iso-8859-1"><title>No</title><style>td {}</style></head>
<h2>Pump</h2><!-- <table> --><TABLE><caption>Seal</caption><thead><tr><th rowspan=9>Mode<th colspan="2">Rating</thead>
<tr><td rowspan='2' title="a>b">Tür  &amp;
 frame <br> leak<td x:num="7.5">8<td>3<sup>1</sup>
<tr><td><p>a</p><p>b</p><td><table><tr><td>x<td>y</table></table>End""".encode("cp1252")


def markdown():
    return rb"""---
title: Pump
---
Pump
====
```
| no | table |
|---|---|
```
Mode | S | Note
:--|--:|---
**Leak** | `7` | a \| b<br>[c](http://x.example) &amp; _d_
Rust | ~~8~~ 5 | S*O*D, List<T>, [e][f]

[f]: http://x.example
## Seal ##
> | A | B |
> |---|---|
> | 1 | 2 | 3 |

<table>
<tr><td rowspan="2">x</td><td>y</td></tr>
<tr><td>z</td></tr>
</table>
<!-- | a |
|---| -->
- End
"""
