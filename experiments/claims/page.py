"""The parts of the manual and the README that `make claims` writes. `rows` has each claim's line by its wording."""

import re
from pathlib import Path

from . import CLAIMS, TOPICS
from .verdicts import FAILS, HOLDS, IN_PART

PAGE, README = (Path(__file__).parents[2] / name for name in ("docs/claims.md", "README.md"))
TABLES = re.compile(r"(?s)(?<=<!-- written by make claims -->\n\n).*?(?=\n\n<!-- up to here -->)")
TALLY = re.compile(r"(?<=f the )\d+\s+that\s+we\s+test,[^.]*")
_HEADER = "| claim | where | evidence | verdict |\n|---|---|---|---|"


def published_rows() -> dict[str, str]:
    lines = TABLES.search(PAGE.read_text(encoding="utf-8"))[0].splitlines()
    return {line.split(" | ")[0].removeprefix("| "): line for line in lines if line.startswith("| ")}


def tables(rows: dict[str, str]) -> str:
    return "\n\n".join(
        "\n".join([f"## {title}\n", _HEADER, *(rows[claim.wording] for claim in claims)])
        for title, claims in TOPICS.items()
    )


def tally(rows: dict[str, str]) -> str:
    holds, in_part, fails = (
        sum(rows[claim.wording].endswith(f"| {verdict} |") for claim in CLAIMS) for verdict in (HOLDS, IN_PART, FAILS)
    )
    return f"{len(CLAIMS)} that we test, {holds} hold, {in_part} hold in part and {fails} do{'es' * (fails == 1)} not"


def publish(rows: dict[str, str]) -> None:
    for path, place, text in [(PAGE, TABLES, tables(rows)), (README, TALLY, tally(rows))]:
        around = place.split(path.read_text(encoding="utf-8"))
        if len(around) != 2:
            raise SystemExit(f"{path.name} needs one passage that matches {place.pattern}, for the verdicts to go in.")
        path.write_text(text.join(around), encoding="utf-8")
