"""Which cache folders are used."""

import os
import sys
import warnings
from pathlib import Path

import pytest
from runtime.projects import outcome, printed, start, stored

from unsplit._runtime import cache

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes or user ids")
as_root = pytest.mark.skipif(
    sys.platform == "win32" or os.geteuid() != 0, reason="only root can give a folder away"
)
STRANGER = 54321


@pytest.fixture
def chosen(tmp_path, monkeypatch):
    folder = tmp_path / "chosen/unsplit"
    for path in (folder.parent, folder):
        path.mkdir(0o755)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder.parent))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "own"))
    return folder


def refusal(folder):
    """Why it is not used, which is said once; or None if it is."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        is_used = folder in cache.folders() and folder in cache.folders()
        cache.folders()
    assert len(caught) == (not is_used)
    return None if is_used else str(caught[0].message)


@posix
@pytest.mark.parametrize(
    ("mode", "parents", "is_used"),
    [(0o755, 0o755, True), (0o700, 0o1777, True), (0o1777, 0o755, False), (0o755, 0o777, False)],
)
def test_a_folder_that_others_can_write_is_refused(chosen, mode, parents, is_used):
    chosen.chmod(mode)
    chosen.parent.chmod(parents)
    said = refusal(chosen)
    assert not said if is_used else f"{chosen} is not used, as other users can write" in said


@as_root
@pytest.mark.parametrize("which", ["", ".."])
def test_a_strangers_folder_is_refused(chosen, which):
    os.chown(chosen / which, STRANGER, -1)
    assert "another user owns" in refusal(chosen)


@as_root
def test_roots_folder_serves_everyone_unless_its_group_can_write(chosen, monkeypatch):
    cache.store(chosen, "name", b"code")
    monkeypatch.setattr(os, "geteuid", lambda: STRANGER)
    assert not refusal(chosen) and cache.fetch([chosen], "name") == b"code"
    chosen.chmod(0o775)
    assert "other users can write" in refusal(chosen)


@as_root
@pytest.mark.parametrize(("members", "is_used"), [([], True), (["root", "guest"], False)])
def test_a_group_of_ones_own_may_write(chosen, monkeypatch, members, is_used):
    import grp

    monkeypatch.setattr(grp, "getgrgid", lambda gid: grp.struct_group(("root", "", gid, members)))
    os.chown(chosen, -1, STRANGER)
    chosen.chmod(0o775)
    assert (not refusal(chosen)) == is_used


@posix
def test_a_file_is_refused_if_others_can_write_it_or_it_has_anothers_name(chosen):
    cache.store(chosen, "one", b"code")
    file = (chosen / "one.kernel").rename(chosen / "other.kernel")
    assert cache.fetch([chosen], "other") is None
    file.rename(chosen / "one.kernel").chmod(0o666)
    with pytest.warns(RuntimeWarning, match="other users can write them"):
        assert cache.fetch([chosen], "one") is None


@posix
def test_what_we_make_is_trusted_whatever_the_umask(tmp_path):
    usual = os.umask(0)
    try:
        folder = cache.writable([tmp_path / "new/unsplit"])
        cache.store(folder, "name", b"code")
    finally:
        os.umask(usual)
    assert cache.fetch([folder], "name") == b"code"


@pytest.mark.skipif(sys.platform != "win32", reason="the rule is for Windows")
def test_on_windows_a_folder_must_be_in_the_profile(monkeypatch):
    for base, is_used in ((Path.home() / "kernels", True), (Path("C:/Temp"), False)):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(base))
        assert (not refusal(base / "unsplit")) == is_used


def test_a_relative_cache_home_is_ignored(monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, "relative")
    first = cache.folders()[0]
    assert first.is_relative_to(Path.home()) and "relative" not in first.parts


@posix
@pytest.mark.slow
def test_a_run_goes_on_without_a_shared_folder(project):
    outcome(start(project))
    (file,) = stored(project)
    file.parent.chmod(0o777)
    output, log = printed(start(project, XDG_CACHE_HOME=str(project / "own")))
    assert output == "6" and "compiling total" in log
    assert log.count(f"{file.parent} is not used") == 1
    assert (project / "own/unsplit" / file.name).exists()
