"""Each room imports only what docs/architecture.md allows."""

import ast
from pathlib import Path

import pytest

import unsplit

BASE = {"_model", "_runtime", "_graph"}
PUBLIC = {"", "_version"}
ALLOWED = {
    "_model": set(),
    "_runtime": set(),
    "_graph": {"_runtime"},
    "_relax": BASE,
    "_rounding": BASE,
    "discrepancy.py": {*BASE, "_rounding"},
    "_search": BASE,
    "_bounds": BASE,
    "_exact": BASE,
    "_stages": {*BASE, "_relax", "_rounding", "_search", "_bounds", "_exact"},
    "_verify": {"_model"},
    "_formats": {"_model"},
    "_api.py": {"_model", "_stages", "_verify", "_formats"},
    "_report": {"_model", *PUBLIC},
    "plot": {"_model", "_report", *PUBLIC},
    "_examples": {"_model"},
    "_batch": {"_model", "_runtime", "_formats", "_verify", "_api", "_version"},
    "_cli": {"_model", "_runtime", "_stages", "_formats", "_batch", "_examples", *PUBLIC},
}
PACKAGE = Path(unsplit.__file__).parent


def rooms_imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, room, *_ in (f"{name}.".split(".") for name in names):
            if package == "unsplit":
                yield room if room.startswith("_") and not room.startswith("__") else ""


@pytest.mark.parametrize("room", ALLOWED)
def test_a_room_keeps_to_its_imports(room):
    paths = [PACKAGE / room] if room.endswith(".py") else (PACKAGE / room).rglob("*.py")
    imported = {other for path in paths for other in rooms_imported(path)}
    assert imported - {room} <= ALLOWED[room]


def test_every_room_is_listed():
    found = {path.name for path in PACKAGE.iterdir() if not path.name.startswith("__")}
    assert found - {"py.typed", "_version.py"} == set(ALLOWED)
