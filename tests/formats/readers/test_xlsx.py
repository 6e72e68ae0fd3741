import re
import zipfile

import openpyxl
import pytest
from formats.helpers import arcs_of, quietly, refusal, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["tail", "head", "cost"], ["s", "A & B", 0.1], ["A & B", "t", 2**40], ["s", "t", "1/3"]]


def edited(tmp_path, edit, book=lambda text: text):
    path = workbook(
        tmp_path / "a.xlsx", arcs=ROWS, demands=[["node", "demand"], ["s", -1], ["t", 1]]
    )
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    changes = {SHEET: edit(members[SHEET]), "xl/workbook.xml": book(members["xl/workbook.xml"])}
    assert changes[SHEET] != members[SHEET]
    return zipped(tmp_path / "b.xlsx", members | changes)


def with_cost(cell):
    return lambda text: re.sub(r'<c r="C2".*?</c>', cell, text)


RESPELLINGS = {
    "prefixes": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x="),
    "no references": lambda text: re.sub(r' r="\w+"', "", text),
    "other order": lambda text: re.sub(r'(r="\w+") (t="\w+")', r"\2 \1", text),
    "indented": lambda text: text.replace("><", ">\n  <"),
    "a comment": lambda text: text.replace("</row>", '<!--<c r="C2"><v>7</v></c>--></row>'),
    "utf-16": lambda text: text.encode("utf-16"),
    "all digits": with_cost('<c r="C2"><v>0.10000000000000001</v></c>'),
    "a formula": with_cost('<c r="C2"><f>1/10</f><v>0.1</v></c>'),
    "a shared formula": with_cost('<c r="C2"><f t="shared" si="0"/><v>0.1</v></c>'),
    "runs": with_cost(
        '<c r="C2" t="inlineStr"><is><r><t>0.</t></r><r><t>1</t></r><rPh><t>9</t></rPh></is></c>'
    ),
}


@pytest.mark.parametrize("name", RESPELLINGS)
def test_any_spelling_of_the_xml(tmp_path, name):
    net = quietly(edited(tmp_path, RESPELLINGS[name]))
    assert net == quietly(tmp_path / "a.xlsx")
    assert [(u, v, float(cost)) for u, v, _, cost in arcs_of(net)][:2] == list(
        map(tuple, ROWS[1:3])
    )


@pytest.mark.parametrize("order", ['r="C2" s="0"', 's="0" r="C2"'], ids=["usual", "unusual"])
def test_a_result_of_0_counts_only_if_it_was_calculated(tmp_path, order):
    zero = with_cost(f"<c {order}><f>2*50</f><v>0</v></c>")
    assert "no saved result (C2)" in refusal(edited(tmp_path, zero))
    calculated = edited(tmp_path, zero, lambda text: text.replace('fullCalcOnLoad="1"', ""))
    assert quietly(calculated).cost[0] == 0
    error = with_cost(f'<c {order} t="e"><f>1/0</f><v>#DIV/0!</v></c>')
    assert "row 2, cost: holds the error '#DIV/0!'" in refusal(edited(tmp_path, error))


@pytest.mark.parametrize(
    ("code", "is_date"),
    [
        ("d-mmm", True),
        ("[h]:mm", True),
        ('0.0 "days"', False),
        ("[Red]0\\h", False),
        ("0.0E+0", False),
    ],
)
def test_formats_of_dates(tmp_path, code, is_date):
    book = openpyxl.load_workbook(
        workbook(tmp_path / "a.xlsx", arcs=ROWS, od=[["", "t"], ["s", 1]])
    )
    book["arcs"]["C2"].number_format = code
    book.save(tmp_path / "a.xlsx")
    if is_date:
        assert "holds the date" in refusal(tmp_path / "a.xlsx")
    else:
        assert quietly(tmp_path / "a.xlsx").cost[0] * 10 == 1
