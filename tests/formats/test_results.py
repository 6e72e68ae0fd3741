import csv
import re

import openpyxl
import pytest
from formats.helpers import put
from report import cases

import unsplit

NAMES = ["=1+1", "+x", "-y", "@z", "007", "Łódź\x01"]


@pytest.fixture
def routing():
    net = unsplit.Network(
        ["s", "s", "a"],
        ["a", "t", "t"],
        source="s",
        terminals=["t", "a"],
        demands=["1.5", "1/3"],
        capacity=[2, 1, None],
        cost=[1, 9, 2],
    )
    return unsplit.solve(net)


def star(labels, demand=1):
    count = len(labels)
    net = unsplit.Network([0] * count, labels, source=0, terminals=labels, demands=[demand] * count)
    return unsplit.solve(net)


def rows(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, **dialect))


def test_routes_table(tmp_path, routing):
    unsplit.write(routing, tmp_path / "routes.tsv")
    first, second = rows(tmp_path / "routes.tsv", delimiter="\t")
    assert list(first.values()) == ["t", "1.5", "1.5", "s", "4.5", "0 2", "s > a > t"]
    assert second["demand"] == "0.333333333333333"


def test_arcs_table(tmp_path, routing):
    unsplit.write(routing, tmp_path / "arcs.csv", table="arcs")
    assert [(row["load"], row["capacity"], row["use"]) for row in rows(tmp_path / "arcs.csv")] == [
        ("1.83333333333333", "2", "0.916666666666667"),
        ("0", "1", "0"),
        ("1.5", "", ""),
    ]


def test_workbook_holds_both_tables_with_numbers_as_numbers(tmp_path, routing):
    unsplit.write(routing, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["routes", "arcs"]
    assert list(book["routes"].values)[1] == ("t", 1.5, 1.5, "s", 4.5, "0 2", "s > a > t")
    assert list(book["arcs"].values)[3][:6] == (2, "a", "t", 1.5, None, None)


def test_labels_stay_text(tmp_path):
    unsplit.write(star(NAMES), tmp_path / "routes.csv")
    guarded = [f"'{name}" for name in NAMES[:4]] + NAMES[4:]
    assert [row["node"] for row in rows(tmp_path / "routes.csv")] == guarded
    unsplit.write(star(NAMES), tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["routes"]["A"][1:]
    assert [cell.value for cell in cells] == [*NAMES[:5], "Łódź\\x01"]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize("name", ["routes.csv", "routes.tsv"])
def test_no_formula_appears_where_a_spreadsheet_splits_on_another_sign(tmp_path, name):
    labels = ["a;=1+1", 'b;"@x', "c\t+1", "d\n=1", "e; -1", "f;g"]
    unsplit.write(star([*labels, "h,=1"] if "tsv" in name else labels), tmp_path / name)
    text = (tmp_path / name).read_text()
    assert "a;'=1+1" in text and "f;g" in text
    cells = re.split(r"[;,\t\n]", text)
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))]


def table(tmp_path, case, which, *columns):
    unsplit.write(cases.ROUTINGS[case](), tmp_path / "table.csv", table=which)
    return [[row[column] for column in columns] for row in rows(tmp_path / "table.csv")]


def test_new_columns_follow_the_released_ones(tmp_path):
    unsplit.write(cases.ROUTINGS["origins, left out"](), tmp_path / "plan.xlsx")
    routes, arcs = (next(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"))
    assert (
        " ".join(routes)
        == "node demand amount source cost arcs nodes origin served value blocked_by"
    )
    assert (
        " ".join(arcs)
        == "arc tail head load capacity use overload lower cost flow dual_price blocks"
    )


def test_a_demand_that_is_left_out_has_a_row_with_what_blocks_it(tmp_path):
    assert table(tmp_path, "left out", "routes", "node", "amount", "served", "blocked_by") == [
        ["t", "5", "true", ""],
        ["far", "0", "false", "arc 0 (s -> t)"],
        ["island", "0", "false", "no path leads there"],
    ]
    assert table(tmp_path, "left out", "arcs", "blocks") == [["1"], *[["0"]] * 4]


def test_origins_changes_and_dual_prices(tmp_path):
    found = table(tmp_path, "replanned", "routes", "origin", "changed", "arcs", "arcs_before")
    assert found[:2] == [["a", "moved", "2 1", "0"], ["b", "no", "0", ""]]
    assert table(tmp_path, "origins", "arcs", "dual_price") == [["3"], *[["0"]] * 3]


def test_workbook_cuts_nothing_short(tmp_path):
    unsplit.write(star([2**60], 2**53 + 1), tmp_path / "plan.xlsx")
    row = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["routes"].values)[1]
    assert row[:2] == (str(2**60), str(2**53 + 1))
    with pytest.raises(unsplit.InputError, match="write CSV"):
        unsplit.write(star(["t" * 40_000]), put(tmp_path / "plan.xlsx", "old"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_wrong_targets(tmp_path, routing):
    for value, name, options, message in [
        (routing.network, "a.csv", {}, "a network is written as .json"),
        (routing, "a.xls", {}, "a routing is written as"),
        (routing, "a.json", {"table": "arcs"}, "`table` is"),
        (routing, "absent/a.xlsx", {}, "cannot be written"),
    ]:
        with pytest.raises(unsplit.InputError, match=message):
            unsplit.write(value, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
