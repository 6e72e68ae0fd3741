"""One network, in every format and spelling, gives one `Network`."""

import subprocess
import sys

import pytest
from formats.helpers import SAMPLES, folder, put, quietly, refusal, sample, town, workbook

from unsplit._formats import input_files

FILES = {
    "town.json": town(),
    "town.graphml": town(),
    "town.gml": town(),
    "town.node-link.json": town(),
    "town.geojson": town(),
    "town.sndlib.xml": town(two_way=True),
    "town.min": town(positions=None),
    "town.sndlib.txt": town(
        two_way=True, modules=[(arc, *kind) for arc in range(5) for kind in ((40, 1), (160, 3))]
    ),
}
TABLES = [sample(f"town/{name}.csv") for name in ("arcs", "demands", "nodes")]

ANY_TEXT = {
    "plain": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing space": lambda text: text.replace("\n", "  \n"),
}
TABLE_TEXT = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "digit groups": lambda text: text.replace("1250", '"1,250"').replace("1200", "1 200"),
    "point groups": lambda text: text.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "separator line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "title": lambda text: "Plan for March; second draft\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n,,\n"),
    "upper case": str.upper,
    "padded": lambda text: text.replace(",", " , "),
    "quoted": lambda text: '"' + text.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "trailing delimiter": lambda text: text.replace("\n", ",\n"),
    "blank first column": lambda text: "," + text.strip().replace("\n", "\n,"),
    "exponents": lambda text: text.replace("1250", "1.25E+03").replace("-2000", "−2e3"),
    "from and to": lambda text: text.replace("tail,head,capacity,cost", "From,To,cap,weight"),
    "u and v": lambda text: text.replace("tail,head,capacity", "u,v,Capacity (t)"),
    "source and target": lambda text: text.replace("tail,head", "source,target"),
}


@pytest.mark.parametrize("spelling", ANY_TEXT)
@pytest.mark.parametrize("name", FILES)
def test_single_files(tmp_path, name, spelling):
    path = put(tmp_path / name, ANY_TEXT[spelling](sample(name)))
    assert quietly(path, source="1") == FILES[name]


@pytest.mark.parametrize("name", FILES)
def test_content_tells_the_format(tmp_path, name):
    assert quietly(put(tmp_path / "download", sample(name)), source=1) == FILES[name]


@pytest.mark.parametrize("spelling", ANY_TEXT | TABLE_TEXT)
def test_folders(tmp_path, spelling):
    respell = (ANY_TEXT | TABLE_TEXT)[spelling]
    assert quietly(folder(tmp_path, *map(respell, TABLES))) == town()


@pytest.mark.parametrize("spelling", ANY_TEXT)
def test_tntp(tmp_path, spelling):
    for path in SAMPLES.glob("*.tntp"):
        put(tmp_path / path.name, ANY_TEXT[spelling](path.read_text()))
    assert quietly(tmp_path / "town_net.tntp", source="1") == town()


@pytest.mark.parametrize("cell", [str, float])
def test_workbook(tmp_path, cell):
    sheets = {}
    for title, text in zip(("Arcs", "DEMANDS", "nodes "), TABLES, strict=True):
        header, *rows = (line.split(",") for line in text.splitlines())
        sheets[title] = [["A title"], [], header, *(list(map(cell, row)) for row in rows)]
    assert quietly(workbook(tmp_path / "town.xlsx", **sheets)) == town()


def test_arcs_file_brings_its_folder():
    assert quietly(SAMPLES / "town" / "arcs.csv") == town()


def test_lone_table_takes_demands(tmp_path):
    roads = put(tmp_path / "roads.tsv", TABLES[0].replace(",", "\t"))
    assert quietly(roads, demands=SAMPLES / "town" / "demands.csv") == town(positions=None)
    assert "demands=" in refusal(roads)


@pytest.mark.parametrize(
    "demands", ["town/demands.csv", "town_trips.tntp", "town.sndlib.txt", "town.sndlib.xml"]
)
def test_demands_from_any_format(demands):
    assert quietly(SAMPLES / "town.graphml", demands=SAMPLES / demands, source="1") == town()


def test_capacity_and_cost_take_a_column_or_a_number():
    net = quietly(SAMPLES / "town_net.tntp", source=1, capacity="2.5", cost="Length")
    assert net == town(capacity=[2.5] * 6, cost=range(7, 13))
    assert quietly(SAMPLES / "town", capacity="inf", cost=1) == town(capacity=None, cost=[1] * 6)
    assert "did you mean 'length'?" in refusal(SAMPLES / "town_net.tntp", source=1, cost="lenght")
    assert refusal(SAMPLES / "town", cost="-1").endswith("-1 is negative")


def test_input_files(tmp_path):
    def names(path, demands=None):
        return sorted(file.name for file in input_files(path, demands))

    assert names(SAMPLES / "town") == ["arcs.csv", "demands.csv", "nodes.csv"]
    assert names(SAMPLES / "town", "new.csv") == ["arcs.csv", "new.csv", "nodes.csv"]
    assert names(SAMPLES / "town_net.tntp") == sorted(p.name for p in SAMPLES.glob("*.tntp"))
    assert names(tmp_path / "absent.json") == ["absent.json"]


def test_what_is_no_network_is_named(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.json")
    assert "no arcs.csv" in refusal(tmp_path)
    assert "is empty" in refusal(put(tmp_path / "empty.json", ""))
    assert "known format" in refusal(put(tmp_path / "letter", "Dear planner,\nhello"))
    assert "gzip" in refusal(put(tmp_path / "town.min.gz", b"\x1f\x8b\x08\0\0"))
    assert "not a text file" in refusal(put(tmp_path / "image", bytes(100)))
    assert "this is a routing" in refusal(SAMPLES / "town.routing.json")
    assert "*_net.tntp" in refusal(SAMPLES / "town_trips.tntp")


def test_small_json_imports_nothing_heavy():
    code = "import sys, unsplit; unsplit.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, SAMPLES / "town.json"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "unsplit._formats" in modules
    assert not {"numba", "networkx", "openpyxl", "pandas", "rich", "xml"} & set(modules)


def test_reading_a_workbook_needs_no_extra(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", arcs=[["tail", "head"], [1, 2]], od=[["", 2], [1, 5]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert quietly(path).demands.tolist() == [5]
