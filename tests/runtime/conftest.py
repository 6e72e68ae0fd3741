import pytest
from runtime.projects import KERNELS, write_callee


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "kernels.py").write_text(KERNELS)
    write_callee(folder, "FACTOR * value", 1)
    return folder
