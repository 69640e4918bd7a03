import ast
import subprocess
import sys
from pathlib import Path

import tpam_brian

PACKAGE = Path(tpam_brian.__file__).parent
ORDER = "version errors arrays units limits settings files reference spiking protocols runs plots workflows cli"


def test_imports_point_one_way():
    rank = {name: number for number, name in enumerate([*ORDER.split(), "__init__", "__main__"])}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                assert rank[node.module.split(".")[0]] <= rank[parts[0]], f"{path} imports {node.module}"


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "tpam_brian", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "export" in done.stdout and "numpy" not in done.stderr and "brian2" not in done.stderr
