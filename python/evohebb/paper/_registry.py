"""Which experiments there are, and what one consists of.

An experiment is a module with

- a docstring, whose first line is its title and whose rest is the caption of its figure,
- `measure(run: Run) -> xarray.Dataset`, which simulates,
- `draw(data) -> Figure`, made with `figure`, which simulates nothing,
- functions of the data under `@claim` or `@question`,
- and optionally `table(data) -> pandas.DataFrame`, for a CSV file and the page.

`_experiments/fig4.py` is a short one to copy.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

    from ._frame import Claim, Question, Run

# Each section of the page, with the package that holds its experiments, and their names.
SECTIONS: dict[str, tuple[str, tuple[str, ...]]] = {
    "The paper's figures": ("_experiments", tuple(f"fig{k}" for k in range(2, 10))),
    "The paper's appendices": (
        "_experiments",
        ("recall", "topology", "impasse", "targets", "degrees", "lifetimes", "information"),
    ),
    "What the paper could not afford": ("_experiments", ("sensitivity", "survival", "scaling")),
    "Past the paper": ("beyond", ("changing", "competing", "groups")),
}

NAMES: tuple[str, ...] = tuple(name for _, names in SECTIONS.values() for name in names)


@dataclass(frozen=True)
class Experiment:
    name: str
    section: str
    title: str
    caption: str
    measure: Callable[[Run], xr.Dataset]
    draw: Callable[[xr.Dataset], Figure]
    table: Callable[[xr.Dataset], pd.DataFrame] | None
    claims: tuple[Claim, ...]
    questions: tuple[Question, ...]


def experiment(name: str) -> Experiment:
    from ._frame import Claim, Question

    section = next(title for title, (_, names) in SECTIONS.items() if name in names)
    module = importlib.import_module(f".{SECTIONS[section][0]}.{name}", __package__)
    title, _, caption = (module.__doc__ or name).partition("\n")
    members = vars(module).values()
    return Experiment(
        name=name,
        section=section,
        title=title.removesuffix("."),
        caption=" ".join(caption.split()),
        measure=module.measure,
        draw=module.draw,
        table=getattr(module, "table", None),
        claims=tuple(member for member in members if isinstance(member, Claim)),
        questions=tuple(member for member in members if isinstance(member, Question)),
    )
