import warnings
import zipfile
from pathlib import Path

import pytest

import unsplit

SAMPLES = Path(__file__).parent / "samples"
POSITIONS = {1: (0, 0), 2: (1.5, 1), 3: (1.5, -1), 4: (3, 0)}
DEMANDS = "node,demand\ns,-5\nt,5\n"


def town(**changes):
    """The network that every file in `samples` holds."""
    arguments = {
        "source": 1,
        "terminals": [3, 4],
        "demands": ["300.5", 1200],
        "capacity": [1250, "800.5", 400, 900, 1000, 0],
        "cost": ["1.5", 2, "1/4", 3, "9/8", 1],
        "positions": POSITIONS,
    }
    return unsplit.Network([1, 1, 2, 2, 3, 2], [2, 3, 3, 4, 4, 4], **arguments | changes)


def sample(name):
    return (SAMPLES / name).read_text()


def put(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def folder(path, arcs, demands=DEMANDS, nodes=None):
    for name, content in (("arcs", arcs), ("demands", demands), ("nodes", nodes)):
        if content is not None:
            put(path / f"{name}.csv", content)
    return path


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def quietly(path, **options):
    """Read a file that must give no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return unsplit.read(path, **options)


def said(path, **options):
    """The network, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        network = unsplit.read(path, **options)
    return network, "\n".join(str(warning.message) for warning in caught)


def arcs_of(network):
    """The open arcs: tail, head, capacity and cost."""
    columns = (network.tail, network.head, network.capacity, network.cost)
    return [tuple(arc) for *arc, closed in zip(*columns, network.closed, strict=True) if not closed]


def trips_of(network):
    return list(zip(network.origins, network.terminals, network.demands, strict=True))


def warned(pattern, path, **options):
    with pytest.warns(unsplit.UnsplitWarning) as caught:
        network = unsplit.read(path, **options)
    assert any(pattern in str(warning.message) for warning in caught), caught.list[0].message
    return network


def refusal(path, **options):
    with pytest.raises(unsplit.InputError) as caught, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        unsplit.read(path, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)
