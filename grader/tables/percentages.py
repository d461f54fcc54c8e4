"""The cells of a workbook that are shown as percentages. Its reader gives 0.8 for a cell that shows 80%."""

import re
from collections.abc import Mapping
from contextlib import suppress
from xml.etree import ElementTree

XLSX_SHEETS = "xl/worksheets/"
ODS_SHEETS = "content.xml"
_XLSX_STYLES = "xl/styles.xml"
# The formats of a workbook that has one of these members can be read.
MEMBERS_WITH_FORMATS = ("xl/workbook.xml", ODS_SHEETS)

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
# A per cent sign in quotes, or after one of these signs, is only a label and does not scale the number.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_XLSX_NUMBER = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\s(?P<attributes>[^<>]*)(?<!/)>\s*"
    rb"(?:<(?P=prefix)f\b[^<>]*>(?:[^<]*</(?P=prefix)f>)?\s*)?<(?P=prefix)v>(?P<value>[^<]+)<"
)
_XLSX_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_ODS_PERCENTAGE = re.compile(rb"""<table:table-cell\b[^<>]*value-type=["']percentage["'][^<>]*>""")
_ODS_VALUE = re.compile(rb"""\soffice:value=["']([^"']*)["']""")
_ODS_TYPE = re.compile(rb"""(?<=value-type=["'])percentage""")


def with_percentages_as_text(members: Mapping[str, bytes]) -> dict[str, bytes]:
    """Return the members of a zipped workbook, with each percentage turned into text such as `80%`."""
    styles = _percentage_styles(members.get(_XLSX_STYLES, b""))
    mended = dict(members)
    for member, xml in members.items():
        if member == ODS_SHEETS:
            mended[member] = _ODS_PERCENTAGE.sub(_ods_text, xml)
        elif styles and member.startswith(XLSX_SHEETS):
            mended[member] = _XLSX_NUMBER.sub(lambda cell: _xlsx_text(cell, styles), xml)
    return mended


def _percentage_styles(xml: bytes) -> set[bytes]:
    """Return the numbers of the cell styles that show a percentage."""
    try:
        root = ElementTree.fromstring(xml)
    except (ElementTree.ParseError, ValueError, LookupError):
        return set()
    codes = dict(_BUILT_IN_FORMATS)
    for own in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.get("numFmtId", "")] = own.get("formatCode", "")
    return {
        b"%d" % number
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if "%" in _LITERAL.sub("", codes.get(style.get("numFmtId", ""), ""))
    }


def _xlsx_text(cell: re.Match[bytes], styles: set[bytes]) -> bytes:
    attributes = dict(_XLSX_ATTRIBUTE.findall(cell["attributes"]))
    if attributes.get(b"s", b"0") not in styles or attributes.get(b"t", b"n") != b"n":
        return cell[0]
    place = b' r="%s"' % attributes[b"r"] if b"r" in attributes else b""
    return b'<%sc%s t="str"><%sv>%s<' % (cell["prefix"], place, cell["prefix"], _shown(cell["value"]))


def _ods_text(cell: re.Match[bytes]) -> bytes:
    tag = _ODS_TYPE.sub(b"string", cell[0])
    return _ODS_VALUE.sub(lambda value: b' office:string-value="%s"' % _shown(value[1]), tag)


def _shown(value: bytes) -> bytes:
    with suppress(ValueError):
        return b"%g%%" % (100 * float(value))
    return value
