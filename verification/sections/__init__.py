"""One module for each problem. A section yields the paragraphs that go between its markers."""

from collections.abc import Callable, Iterator

from ..simulator import Simulator
from . import (
    balance,
    blocks,
    consolidation,
    fault,
    flood,
    flow_benchmarks,
    junction,
    penny,
    pressurised,
    reservoir,
    sliding,
    strip,
    sweep,
    uplift,
)

SECTIONS: dict[str, Callable[[Simulator], Iterator[str]]] = {
    "pressurised": pressurised.section,
    "sweep": sweep.section,
    "blocks": blocks.section,
    "sliding": sliding.section,
    "junction": junction.section,
    "penny": penny.section,
    "terzaghi": consolidation.terzaghi,
    "mandel": consolidation.mandel,
    "strip": strip.section,
    "uplift": uplift.section,
    "sides": reservoir.side_depletion,
    "reservoir": reservoir.scenarios,
    "fault": fault.section,
    "flood": flood.section,
    "flow": flow_benchmarks.section,
    "balance": balance.section,
}
