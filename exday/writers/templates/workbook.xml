{# The fixed parts of an xlsx file (ECMA-376). The rows go between sheet_start and sheet_end. #}
{% set PACKAGE = "http://schemas.openxmlformats.org/package/2006" %}
{% set LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships" %}
{% set MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main" %}
{% set TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml" %}

{% macro declaration() -%}
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{%- endmacro %}

{% macro content_types(sheets) -%}
{{ declaration() }}
<Types xmlns="{{ PACKAGE }}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/xl/workbook.xml" ContentType="{{ TYPE }}.sheet.main+xml"/>
<Override PartName="/xl/styles.xml" ContentType="{{ TYPE }}.styles+xml"/>
{% for _ in sheets %}<Override PartName="/xl/worksheets/sheet{{ loop.index }}.xml" ContentType="{{ TYPE }}.worksheet+xml"/>{% endfor %}
</Types>
{%- endmacro %}

{% macro root_links() -%}
{{ declaration() }}
<Relationships xmlns="{{ PACKAGE }}/relationships">
<Relationship Id="rId1" Type="{{ LINKS }}/officeDocument" Target="xl/workbook.xml"/>
</Relationships>
{%- endmacro %}

{# A sheet's filter needs its hidden name. Without it, LibreOffice shows none. #}
{% macro workbook(sheets, filter_ends) -%}
{{ declaration() }}
<workbook xmlns="{{ MAIN }}" xmlns:r="{{ LINKS }}">
<bookViews><workbookView/></bookViews>
<sheets>{% for name in sheets %}<sheet name="{{ name }}" sheetId="{{ loop.index }}" r:id="rId{{ loop.index }}"/>{% endfor %}</sheets>
<definedNames>{% for name in sheets %}{% set column, row = filter_ends[loop.index0] %}<definedName name="_xlnm._FilterDatabase" localSheetId="{{ loop.index0 }}" hidden="1">'{{ name }}'!$A$1:${{ column }}${{ row }}</definedName>{% endfor %}
{% for name in sheets %}<definedName name="_xlnm.Print_Titles" localSheetId="{{ loop.index0 }}">'{{ name }}'!$1:$1</definedName>{% endfor %}</definedNames>
</workbook>
{%- endmacro %}

{% macro workbook_links(sheets) -%}
{{ declaration() }}
<Relationships xmlns="{{ PACKAGE }}/relationships">
{% for _ in sheets %}<Relationship Id="rId{{ loop.index }}" Type="{{ LINKS }}/worksheet" Target="worksheets/sheet{{ loop.index }}.xml"/>{% endfor %}
<Relationship Id="rId{{ sheets|length + 1 }}" Type="{{ LINKS }}/styles" Target="styles.xml"/>
</Relationships>
{%- endmacro %}

{# The heading stays in view, and the sheet prints one page wide. #}
{% macro sheet_start(widths) -%}
{{ declaration() }}
<worksheet xmlns="{{ MAIN }}">
<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>
<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
<cols>{% for width in widths %}<col min="{{ loop.index }}" max="{{ loop.index }}" width="{{ width + 1 }}" customWidth="1"/>{% endfor %}</cols>
<sheetData>
{%- endmacro %}

{% macro sheet_end(last_cell) -%}
</sheetData>
<autoFilter ref="A1:{{ last_cell }}"/>
<pageMargins left="0.7" right="0.7" top="0.75" bottom="0.75" header="0.3" footer="0.3"/>
<pageSetup fitToHeight="0" orientation="landscape"/>
</worksheet>
{%- endmacro %}

{# Numbers from 164 are free for our own formats. The first two fills are Excel's, and must be there. #}
{% macro styles(used) -%}
{{ declaration() }}
{% set built_in = {"General": 0, "0": 1, "0.00": 2, "@": 49} %}
{% set custom = used|map("last")|unique|reject("in", built_in)|list %}
<styleSheet xmlns="{{ MAIN }}">
{% if custom %}<numFmts>{% for code in custom %}<numFmt numFmtId="{{ 164 + loop.index0 }}" formatCode="{{ code }}"/>{% endfor %}</numFmts>{% endif %}
<fonts>
<font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font>
<font><sz val="11"/><color rgb="FF767676"/><name val="Calibri"/></font>
</fonts>
<fills>
<fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFFFF4CC"/></patternFill></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFFAD4D4"/></patternFill></fill>
</fills>
<borders>
<border><left/><right/><top/><bottom/><diagonal/></border>
<border><left/><right/><top/><bottom style="thin"/><diagonal/></border>
</borders>
<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs>
{% for mark, code in used %}
<xf numFmtId="{{ built_in[code] if code in built_in else 164 + custom.index(code) }}"
    fontId="{{ {'heading': 1, 'passed over': 2}.get(mark, 0) }}"
    fillId="{{ {'changed': 2, 'unplaced': 3}.get(mark, 0) }}"
    borderId="{{ 1 if mark == 'heading' else 0 }}"
    xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1"/>
{% endfor %}
</cellXfs>
<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>
{%- endmacro %}
