"""Writes tables, and judges targets, between the markers of the manual."""

import re
from collections.abc import Iterable, Sequence

from . import ROOT

MANUAL = ROOT / "docs" / "verification.md"
MET, MISSED = "✓", "**missed**"
BLOCK = re.compile(r"<!-- begin (\w+) -->\n(.*?)<!-- end -->", re.DOTALL)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def verdict(is_met: bool) -> str:
    return MET if is_met else MISSED


def percent(share: float) -> str:
    """With two digits, or three from 10 % on."""
    value = 100 * share
    if abs(value) < 0.001:
        return "< 0.001 %"
    return f"{value:.1f} %" if abs(value) >= 1 else f"{value:#.2g} %"


def within(share: float, limit: float) -> str:
    """An error in percent, judged."""
    return f"{percent(share)} {verdict(abs(share) <= limit)}"


def below(value: float, limit: float) -> str:
    """A small number, judged."""
    return f"{value:.0e} {verdict(value <= limit)}"


def replace(name: str, text: str) -> None:
    manual = MANUAL.read_text(encoding="utf-8")
    block = {match[1]: match for match in BLOCK.finditer(manual)}[name]
    before, after = manual[: block.start(2)], manual[block.end(2) :]
    MANUAL.write_text(f"{before}\n{text}\n\n{after}", encoding="utf-8")


def summarise() -> int:
    """Counts the verdicts of every section, run now or before, and returns the number missed."""
    manual = MANUAL.read_text(encoding="utf-8")
    rows, total = [], 0
    for block in BLOCK.finditer(manual):
        if block[1] != "summary":
            title = re.findall(r"^#+ (.*)", manual[: block.start()], re.MULTILINE)[-1]
            anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            met, missed = block[2].count(MET), block[2].count(MISSED)
            rows.append([f"[{title}](#{anchor})", f"`{block[1]}`", met, missed or ""])
            total += missed
    replace("summary", table(["problem", "section", "targets met", "missed"], rows))
    print(f"targets missed: {total}")
    return total
