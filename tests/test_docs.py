import re
import shlex
from pathlib import Path

import pytest

import tpam_brian as tb
from tests.settings_page import page
from tpam_brian import cli
from tpam_brian.runs.config import load_config, parse_overrides
from tpam_brian.runs.shipped import shipped_configs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(path, language):
    """Fenced examples. One whose fence says more than the language, such as `python slurm`, cannot run here."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", path.read_text())


def pages_with(language):
    return pytest.mark.parametrize(
        "path", [path for path in PAGES if blocks(path, language)], ids=lambda path: path.name
    )


@pages_with("python")
def test_python_examples_run(path, numpy_target):
    names = {}
    exec("\n".join(blocks(path, "python")), names)
    assert names["tb"] is tb


@pages_with("yaml")
def test_config_examples_load(path):
    for text in blocks(path, "yaml"):
        Path("example.yaml").write_text(text)
        assert load_config("example.yaml").points


@pages_with("sh")
def test_commands_exist(path):
    for line in "".join(blocks(path, "sh")).splitlines():
        program, *words = shlex.split(line.partition(" > ")[0], comments=True) or [""]
        if program == "make" and words and "-C" not in words:
            assert re.search(rf"\b{words[0]}\b", (ROOT / "Makefile").read_text())
        elif program.endswith("tpam"):
            options = cli._parser().parse_args(words)
            if getattr(options, "config", None) in shipped_configs() and "my" not in line:
                assert load_config(options.config, parse_overrides(options.set)).points


def test_links_lead_somewhere():
    for path in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text()):
            assert (path.parent / target).exists(), f"{path.name}: {target}"


def test_the_settings_page_follows_the_schema():
    assert (ROOT / "docs/settings.md").read_text() == page(), "run python -m tests.settings_page > docs/settings.md"


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(path.read_text() for path in PAGES)
    for name in set(tb.__all__) - {"__version__"}:
        assert getattr(tb, name) and name in manual, name
