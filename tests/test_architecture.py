"""Each room imports only what the page on the architecture allows, and none in a circle."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import unsplit

BASE = {"_model", "_runtime", "_graph", "_oracle"}
SOLVING = {*BASE, "_relax", "_rounding", "_search", "_bounds", "_exact"}
BELOW_THE_FACE = {*SOLVING, "_stages", "_verify", "_formats"}
ALLOWED = {
    "_model": set(),
    "_runtime": set(),
    "_graph": {"_runtime"},
    "_oracle": BASE,
    "_relax": BASE,
    "_rounding": BASE,
    "_search": BASE,
    "_bounds": BASE,
    "_exact": BASE,
    "_stages": SOLVING,
    "_verify": {"_model", "_runtime"},
    "_formats": {"_model", "_graph"},
    "_examples": {"_model"},
    "_version": set(),
    "_api": {"_model", "_stages", "_verify", "_formats"},
    "discrepancy": {*BASE, "_rounding"},
    "_report": {*BELOW_THE_FACE, "_version"},
    "plot": {*BELOW_THE_FACE, "_report"},
    "_batch": {*BELOW_THE_FACE, "_api", "_version"},
    "_failures": {*BELOW_THE_FACE, "_api", "_batch", "_report"},
    "_cli": {
        "",
        "_failures",
        "_model",
        "_runtime",
        "_stages",
        "_formats",
        "_batch",
        "_examples",
        "_version",
    },
}
PACKAGE = Path(unsplit.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports_of(module):
    """Also those inside functions, and those for types alone."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, module
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            if node.module in MODULES:
                yield from (name if name in MODULES else node.module for name in names)


def room_of(module):
    return f"{module}.".split(".")[1]


@pytest.mark.parametrize("room", ALLOWED)
@pytest.mark.slow
def test_a_room_keeps_to_its_imports(room):
    pairs = [(one, other) for one in MODULES if room_of(one) == room for other in imports_of(one)]
    assert [pair for pair in pairs if room_of(pair[1]) not in {room, *ALLOWED[room]}] == []


def test_every_room_is_listed():
    assert set(map(room_of, MODULES)) - {"", "__main__"} == set(ALLOWED)


@pytest.mark.slow
def test_no_imports_run_in_a_circle():
    graph = {module: set(imports_of(module)) for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_only_the_model_reaches_into_a_network_or_a_routing():
    private = re.compile(r"(?<!self)(?<!unsplit)\._(arrays|routes|flow|load|by_origin|prices)\b")
    outside = (path for module, path in MODULES.items() if room_of(module) != "_model")
    assert [path.name for path in outside if private.search(path.read_text(encoding="utf-8"))] == []
