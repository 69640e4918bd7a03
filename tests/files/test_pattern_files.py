from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import tpam_brian as tb
from tpam_brian.files.pattern_files import read_patterns

TABLE = np.array([[1, 0, 0.6 + 0.8j, 0], [0, -1j, -0.6 - 0.8j, -1]])
CSV = "1,0,0.6+0.8i,0\n0,-1i,-0.6-0.8i,-1\n"
WRITERS = {
    "a.npy": lambda name: np.save(name, TABLE),
    "a.npz": lambda name: np.savez_compressed(name, TABLE),
    "named.npz": lambda name: np.savez(name, labels=[1, 2], patterns=TABLE),
    "sparse.npz": lambda name: sparse.save_npz(name, sparse.csr_array(TABLE)),
    "a.mat": lambda name: io.savemat(name, {"S": TABLE, "N": 4, "note": "text"}),
    "sparse.mat": lambda name: io.savemat(name, {"S": sparse.csc_array(TABLE)}),
    "numpy.txt": lambda name: np.savetxt(name, TABLE, header="made by numpy"),
    "numpy.csv": lambda name: np.savetxt(name, TABLE, delimiter=","),
    "pandas.csv": lambda name: pd.DataFrame(TABLE).to_csv(name),
    "named.CSV": lambda name: pd.DataFrame(TABLE, ["cat", "dog"], list("hijk")).to_csv(name, index_label="name"),
}
TEXTS = {
    "matlab": CSV.encode(),
    "bom and crlf": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 tabs": CSV.replace(",", "\t").encode("utf-16"),
    "european": ("sep=;\nMüster;;;\nn1;n2;n3;n4\n" + CSV.replace(",", ";").replace(".", ",") + ";;;\n").encode(
        "cp1252"
    ),
    "spaced": b'"1", "0", "0.6 + 0.8i", "0",\n\n"0", "-i", "-6e-1 - 8E-1j", "-1",',
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats(name):
    WRITERS[name](name)
    np.testing.assert_allclose(sparse.csr_array(read_patterns(Path(name))).toarray(), TABLE)


@pytest.mark.parametrize("content", TEXTS.values(), ids=TEXTS)
def test_csv_as_people_save_it(content):
    Path("a.csv").write_bytes(content)
    np.testing.assert_allclose(read_patterns(Path("a.csv")), TABLE)


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.npy", lambda name: np.save(name, np.array([{}], object)), "pickles are never loaded"),
        ("a.npz", lambda name: np.savez(name, np.array([{}], object)), "pickles are never loaded"),
        ("a.npz", lambda name: np.savez(name, a=TABLE, b=TABLE), "holds a, b"),
        ("a.mat", lambda name: Path(name).write_bytes(b"junk" * 50), "damaged"),
        ("a.csv", lambda name: Path(name).write_text("1,0,1\n1,x,0\n"), r"a.csv:2: 'x' in column 2"),
        ("a.csv", lambda name: Path(name).write_text("1,x,0\n1,0,1\n"), r"a.csv:1: 'x' in column 2"),
        ("a.csv", lambda name: Path(name).write_text("nan,0,1\n1,0,1\n"), r"a.csv:1: 'nan' in column 1"),
        ("a.csv", lambda name: Path(name).write_text("1,0,1\n1,0\n"), "a.csv:2: this row has 2 values"),
        ("a.csv", lambda name: Path(name).write_text("#DIV/0!,0\n1,0\n"), "a.csv:1: '#DIV/0!'"),
        ("a.csv", lambda name: Path(name).write_text("ca. 1,0,1\n1,0,1\n"), "a.csv:1: 'ca. 1'"),
        ("a.csv", lambda name: Path(name).write_text("1,(1)\n"), "column 2 is not a finite number"),
        ("a.csv", lambda name: Path(name).write_text(""), "is empty"),
        ("a.pkl", lambda name: Path(name).write_text(""), "not a pattern file"),
        ("a.npy", lambda name: None, "does not exist"),
    ],
)
def test_unusable_files(name, write, message):
    write(name)
    with pytest.raises(tb.InputError, match=message):
        read_patterns(Path(name))
