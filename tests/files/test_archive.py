import errno
import os
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import tpam_brian as tb
from tpam_brian.files import archive
from tpam_brian.files.archive import read_archive, write_archive

ARRAYS = {"dense": np.arange(6.0).reshape(2, 3), "columns": sparse.csc_array(np.eye(3, 4) * 1j)}


def test_arrays_and_settings_come_back_and_numpy_opens_the_file():
    write_archive("memory", "toy", ARRAYS, {"theta": np.float32(0.5), "names": ["é", "\0"]})
    found = read_archive("memory")
    assert (found.kind, found.settings) == ("toy", {"theta": 0.5, "names": ["é", "\0"]})
    assert found.arrays["columns"].format == "csc" and not (found.arrays["columns"] != ARRAYS["columns"]).nnz
    with np.load("memory", allow_pickle=False) as plain:
        np.testing.assert_array_equal(plain["dense"], ARRAYS["dense"])
    assert os.listdir() == ["memory"]


def test_the_file_reaches_the_disk_before_its_name_does(monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda handle: synced.append((os.fstat(handle).st_ino, Path("memory").exists())))
    write_archive("memory", "toy", ARRAYS, {})
    assert synced == [(os.stat("memory").st_ino, False), (os.stat(".").st_ino, True)]


def test_no_damage_changes_what_is_read():
    write_archive("whole.npz", "toy", {"dense": ARRAYS["dense"]}, {"theta": 0.5})
    whole, path = Path("whole.npz").read_bytes(), Path("bad.npz")
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                found = read_archive(path)
            except tb.InputError as error:
                assert "bad.npz" in str(error)
            else:
                assert found.settings == {"theta": 0.5} and np.array_equal(found.arrays["dense"], ARRAYS["dense"])


def test_newer_and_foreign_files_are_named(monkeypatch):
    np.savez("plain.npz", data=np.eye(2))
    write_archive("kind.npz", "future", {}, {})
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT_VERSION", 2)
        write_archive("format.npz", "data", {}, {})
    for name, words in {"plain": "not a memory file", "kind": "newer", "format": "format 2.*Upgrade"}.items():
        with pytest.raises(tb.InputError, match=rf"{name}\.npz.*{words}"):
            tb.load_memory(f"{name}.npz")


def test_a_full_disk_leaves_the_old_file(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write_archive("memory.npz", "old", {}, {})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(tb.RunError, match=r"No space.*as it was"):
        write_archive("memory.npz", "new", ARRAYS, {})
    assert read_archive("memory.npz").kind == "old" and os.listdir() == ["memory.npz"]


def test_a_link_and_the_permissions_survive():
    write_archive("real.npz", "old", {}, {})
    os.chmod("real.npz", 0o600)
    os.symlink("real.npz", "link.npz")
    write_archive("link.npz", "new", {}, {})
    assert read_archive("real.npz").kind == "new" and os.stat("real.npz").st_mode & 0o777 == 0o600
