import bz2
import gzip
import lzma

import pytest
from formats.helpers import SAMPLES, put, quietly, refusal, sample, town, zipped

from unsplit._formats import input_files

TABLES = {path.name: path.read_text() for path in (SAMPLES / "town").iterdir()}
TNTP = {path.name: path.read_text() for path in SAMPLES.glob("*.tntp")}


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_compressed_files_find_each_other(tmp_path, suffix, module):
    for name, text in (TABLES | TNTP | {"town.json": sample("town.json")}).items():
        put(tmp_path / f"{name}.{suffix}", module.compress(text.encode()))
    for name in ("arcs.csv", "town_net.tntp", "town.json"):
        assert quietly(tmp_path / f"{name}.{suffix}", source=1) == town()
    cut = put(tmp_path / "cut", module.compress(sample("town.json").encode())[:-20])
    assert "is not a valid" in refusal(cut)


@pytest.mark.parametrize("inside", ["", "plan/"])
@pytest.mark.parametrize("files", [TABLES, TNTP, {"a.gml": sample("town.gml")}], ids=len)
@pytest.mark.parametrize(
    "extra", [{}, {"README.md": "Hello", "__MACOSX/._arcs.csv": "\0"}], ids=len
)
def test_zip_archives(tmp_path, files, inside, extra):
    path = zipped(tmp_path / "a.zip", {inside + name: t for name, t in (files | extra).items()})
    assert quietly(path, source=1) == town()
    assert input_files(path) == [path]


def test_one_of_several_networks_in_a_zip_archive(tmp_path):
    path = zipped(tmp_path / "a.zip", {name: sample(name) for name in ("town.gml", "town.json")})
    assert "holds 'town.gml', 'town.json': name one" in refusal(path)
    assert quietly(path / "town.json") == town()
    assert "no such file" in refusal(path / "absent.json")
