import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tpam_brian

PACKAGE = Path(tpam_brian.__file__).parent
FLOWS = {
    PACKAGE: "version errors arrays units spikes limits progress settings files reference spiking loading protocols "
    "runs plots workflows cli",
    PACKAGE / "spiking": "circuit models plasticity simulators decoding exports "
    "run plastic_memory notices trials network",
}


def outside_plot_methods(node):
    """The one way against the flow: a result's `plot` imports its drawing when it is called."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.ClassDef) and getattr(child, "name", "") == "plot"):
            yield child
            yield from outside_plot_methods(child)


@pytest.mark.parametrize("folder", FLOWS, ids=lambda folder: folder.name)
def test_imports_point_one_way(folder):
    rank = {name: number for number, name in enumerate([*FLOWS[folder].split(), "__init__", "__main__"])}
    for path in folder.rglob("*.py"):
        parts = path.relative_to(folder).with_suffix("").parts
        for node in outside_plot_methods(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module:
                assert rank[node.module.split(".")[0]] <= rank[parts[0]], f"{path} imports {node.module}"


def test_plots_need_no_import_of_their_own():
    script = "import tpam_brian as tb; assert callable(tb.plots.plot_raster) and tb.__version__"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "tpam_brian", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "export" in done.stdout and "numpy" not in done.stderr and "brian2" not in done.stderr
