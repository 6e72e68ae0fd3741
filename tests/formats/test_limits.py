"""Hostile files are refused under a cap on memory and processor time."""

import bz2
import gzip
import lzma
import os
import struct
import subprocess
import sys
import zipfile

import pytest
from formats.helpers import put, sample, workbook, zipped

resource = pytest.importorskip("resource")

READ_EACH = """
import resource, sys, unsplit
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
net = unsplit.Network([1], [2], source=1, terminals=[], demands=[])
for path in sys.argv[1:]:
    try:
        print(unsplit.read_routing(path, net) if "routing" in path else unsplit.read(path))
    except unsplit.InputError as error:
        print(error)
"""
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
LAUGHS = f'<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY e0 "ha">{ENTITIES}]><graphml>&e12;'
SHEET = "xl/worksheets/sheet1.xml"
MILLION = 10**6


def with_cost(text):
    return sample("town.json").replace('"cost": 3', f'"cost": {text}')


TEXTS = {
    "brackets.json": ("[" * MILLION, "expected a JSON object"),
    "nested.json": ('{"source": ' + "[" * MILLION, "nested more than 32 deep"),
    "label.json": ('{"source": ' + "[" * 99 + "]" * 99 + "}", "nested more than 32 deep"),
    "exponent.json": (with_cost("1e999999999"), "exponent beyond 400"),
    "digits.json": (with_cost("9" * MILLION), "digits"),
    "places.json": (with_cost("0." + "9" * MILLION), "digits"),
    "keys.json": ('{"arcs": [' + ",".join(f'{{"k{i}": 1}}' for i in range(10**5)) + "]}", "1,000"),
    "routing-nested.json": ('{"routes": [{"arcs": ' + "[" * MILLION, "nested more than 32 deep"),
    "routing-exponent.json": ('{"cost": 1e999999999}', "exponent beyond 400"),
    "routing-primes.json": (
        '{"flow": [' + ",".join(f'"1/{i}"' for i in range(1, 10**5)) + "]}",
        "common denominator",
    ),
    "exponent.csv": ("tail,head,cost\ns,t,1e-999999999\n", "exponent beyond 400"),
    "primes.csv": (
        "tail,head,cost\n" + "".join(f"s,t,1/{i}\n" for i in range(1, 10**5)),
        "common denominator",
    ),
    "wide.csv": ("tail,head" + ",x" * MILLION + "\ns,t\n", "more than 1,000 columns"),
    "quotes.csv": ('tail,head\n" ' + '"' * MILLION, "not valid CSV"),
    "nodes.min": (f"p min {10**12} 0\n", "past the limit"),
    "most.min": (f"p min {2**31 - 1} 1\nn 1 1\na 1 {2**31 - 1} 0 1 1\n", "<Network: 2 nodes"),
    "a_net.tntp": (f"<NUMBER OF LINKS> {10**12}\n1 2 3 4 5\n", "past the limit"),
    "brackets.txt": ("?SNDlib\nMETA " + "(" * MILLION, "nested more than"),
    "laughs.graphml": (LAUGHS, "XML entities"),
    "nested.gml": ("graph [ " + "a [ " * MILLION, "nested more than 100 deep"),
    "laughs.xml": (LAUGHS.replace("graphml", "network"), "XML entities"),
    "nested.graphml": ("<graphml>" + "<a>" * MILLION, "nested more than 100 deep"),
}


def with_sheet(path, chunks):
    source = workbook(path.with_suffix(".source"), arcs=[["tail", "head"]])
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in set(old.namelist()) - {SHEET}:
            new.writestr(name, old.read(name))
        with new.open(SHEET, "w") as stream:
            stream.writelines(chunks)
    return path


def workbooks(path):
    bomb = with_sheet(path / "bomb.xlsx", [b" " * MILLION] * 50)
    liar = bomb.read_bytes().replace(struct.pack("<I", 50 * MILLION), struct.pack("<I", 500))
    rows = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    rows += b'<sheetData><row r="999999999999"><c><v>1</v></c></row></sheetData></worksheet>'
    return {
        bomb: "past the limit",
        put(path / "bomb.csv.gz", gzip.compress(b" " * 20 * MILLION)): "past the limit",
        put(path / "bomb.csv.xz", lzma.compress(b" " * MILLION, preset=0) * 900): "past the limit",
        put(path / "bomb.csv.bz2", bz2.compress(b" " * MILLION) * 900): "past the limit",
        zipped(path / "bomb.zip", {"arcs.csv": b" " * 20 * MILLION, "a": ""}): "past the limit",
        put(path / "liar.xlsx", liar): "past the size that it declares",
        with_sheet(path / "laughs.xlsx", [LAUGHS.encode("utf-16")]): "XML entities",
        with_sheet(path / "rows.xlsx", [rows]): "more than 1,048,576 rows",
    }


@pytest.mark.slow
def test_refusals_are_cheap_and_clear(tmp_path):
    cases = {put(tmp_path / name, text): message for name, (text, message) in TEXTS.items()}
    cases |= workbooks(tmp_path)
    result = subprocess.run(
        [sys.executable, "-c", READ_EACH, *(path.name for path in cases)],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    for line, message in zip(result.stdout.splitlines(), cases.values(), strict=True):
        assert message in line
        assert len(line) < 200
