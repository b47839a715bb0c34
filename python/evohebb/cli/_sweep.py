"""The command that runs a study."""

from __future__ import annotations

import contextlib
import dataclasses
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import evohebb

from . import _options as options
from ._command import command
from ._options import TASK, Option
from ._outputs import run_outputs
from ._report import RunFailedError, show_run, tell
from ._runs import ROUND
from ._settings import Settings, normal
from ._setup import Setup, choose_defaults, read_graph, refuse_idle
from ._study_report import describe_study
from ._tasks import changed, kind_of, read_switches
from ._values import BOOLEAN, ENTRIES, NAMES, TEXT, WHOLE, split

_STUDY = {
    "vary": Option(
        ENTRIES._replace(metavar="KEY=X,..."),
        "Values to try for any setting of the graph, task, learning, rewiring or solver, as in "
        "cost=0,0.1. Repeat it for a grid. In a file: a [vary] table of lists.",
    ),
    "replicates": Option(WHOLE, "Runs for each combination; 1 unless given."),
    "single_rounds": Option(BOOLEAN, "Run single learning rounds, in place of chains."),
    "record": Option(NAMES, "What to keep, as in n_synapses,final_rho,lifetimes.", "all series"),
    "thin": Option(WHOLE, "Keep every N-th step of a series, and the last."),
    "scheduler": Option(TEXT._replace(metavar="ADDRESS"), "Run on this Dask scheduler's workers."),
}
_VARIABLE = {
    name: option
    for section in (*ROUND.values(), options.REWIRING, options.SOLVER)
    for name, option in section.items()
    if name not in (*options.READING, "steps")
}
_WHOLES = ("landscape", "schedule")  # whose values have settings of their own
CONNECT_SECONDS = 10


@dataclasses.dataclass
class _Axis:
    values: list[Any]
    labels: list[str] | None
    source: Settings


@command(
    {
        "Study": _STUDY,
        "Run": options.run("Save the study as netCDF, as it goes. Finished cells in it are kept.")
        | {"force": Option(BOOLEAN, "Discard what --out holds, and start afresh.")},
        **ROUND,
        "Rewiring": options.REWIRING,
        "Solver": options.SOLVER,
    },
    "evohebb sweep study.toml --out study.nc --plot study.png",
    "evohebb sweep --vary cost=0,0.1,0.4 --vary target=4,7 --replicates 8 --steps 200",
    argument=click.Argument(["study"], required=False, metavar="[STUDY.toml]"),
)
def sweep(settings: Settings) -> None:
    """Run a grid of parameters, with replicates.

    STUDY.toml takes any of these settings, and flags win. The same command goes on after an
    interruption, or grows a study by more values and replicates.
    """
    # --force would discard the cells, so a study that goes on redraws its figure without it.
    goes_on = "out" in settings and settings["out"].exists()
    with run_outputs(settings, force=goes_on) as draw:
        force = settings.get("force", False)
        keeps_seed = goes_on and not force and "seed" not in settings
        arguments = _arguments(settings) | settings.pick(["replicates", "record", "thin", "out"])
        if keeps_seed:
            del arguments["seed"]
        with _cluster(settings.get("scheduler")) as executor, warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"[\d,]+ of [\d,]+ cells failed")
            start = time.perf_counter()
            try:
                study = evohebb.sweep(**arguments, executor=executor, force=force, progress=True)
            except BaseException as error:
                if force and hasattr(error, "__notes__"):
                    error.add_note("Leave out --force then, or it will start afresh.")
                if executor and hasattr(error, "study") and isinstance(error, Exception):
                    lost = RunFailedError(f"the cluster lost work: {type(error).__name__}: {error}")
                    lost.__notes__ = getattr(error, "__notes__", [])
                    raise lost from None
                raise
        facts, lines = describe_study(study)
        show_run(settings, (facts, lines), time.perf_counter() - start)
        if facts["finished"]:
            draw(study)
    if facts["failed"]:
        raise RunFailedError(f"{facts['failed']:,} of {facts['cells']:,} cells failed")


def _arguments(settings: Settings) -> dict[str, Any]:
    axes = _axes(settings)
    # The first value of each axis stands in for it, so that what depends on it can be built.
    for name, axis in axes.items():
        if name in _VARIABLE and name not in _WHOLES:
            settings[name] = max(axis.values) if name == "learning_rate" else axis.values[0]
            settings.flags |= axis.source.flags & {name}
    tasks = []
    if "landscape" in axes:
        tasks = [_task(value, axes["landscape"].source) for value in axes["landscape"].values]
    topologies = axes["topology"].values if "topology" in axes else ()
    rounds = settings.get("single_rounds", False)
    choose_defaults(settings, rounds)
    refuse_idle(settings, [kind_of(settings | task) for task in tasks], topologies)
    if rounds:
        if "schedule" in axes:
            raise ValueError("varying the schedule has no effect on single rounds")
        settings.refuse([*options.REWIRING, "thin"], "on single rounds", cause="single_rounds")
    axes = {name: axis for name, axis in axes.items() if name in settings or _is_free(name)}

    setup = Setup(settings)
    landscapes = [setup.tasks.build(changed(setup.task, task)) for task in tasks]
    if tasks:
        setup.task = changed(setup.task, tasks[0])
    arguments = setup.round_arguments() if rounds else setup.chain_arguments()
    _refuse_hidden(axes, setup)
    fields = {field.name for field in dataclasses.fields(arguments["model"].landscape)}

    vary: dict[str, Any] = {}
    for name, axis in axes.items():
        labels, values = axis.labels, axis.values
        if name == "landscape":
            values, labels = landscapes, labels or list(map(_label, axis.values))
        elif name == "schedule":
            folder = axis.source.folder_of(name)
            labels = labels or list(map(_label, values))
            values = [setup.schedule(ENTRIES.parse(entries), folder) for entries in values]
        elif name == "graph":
            labels = labels or [path.name for path in values]
            values = [setup.graph, *(_graph(path, settings) for path in values[1:])]
        elif name in TASK and not tasks and (name not in fields or name == "couplings"):
            # It is no field of the landscape, but goes into making it.
            if "landscape" in vary:
                raise ValueError(f"{name} cannot be varied with another setting of this landscape")
            labels = labels or [_label({name: value}) for value in values]
            values = [setup.tasks.build(setup.task | {name: value}) for value in values]
            name = "landscape"
        else:
            values = list(map(setup.tasks.by_name, values))
            name = "size" if name == "groups" else name
        if labels and len(set(labels)) < len(labels):
            raise ValueError(f"vary has two values of {name} called alike; give a table of labels")
        vary[name] = dict(zip(labels, values, strict=True)) if labels else values
    return {"steps": None, **arguments, "vary": vary}


def _refuse_hidden(axes: dict[str, _Axis], setup: Setup) -> None:
    """A switch has one landscape for all cells, so it cannot keep a setting that varies."""
    schedules = [setup.settings.get("schedule", [])]
    if "schedule" in axes:
        schedules = list(map(ENTRIES.parse, axes["schedule"].values))
    for entries in schedules:
        switches = [s for s in read_switches(entries, Path()) if s.keys() & TASK]
        if not switches:
            continue
        kind = kind_of(setup.task | switches[0])
        read = {"landscape", *options.LANDSCAPES.get(str(kind), ())}
        varied = axes.keys() & TASK
        if "landscape" in axes:
            varied |= {k for v in axes["landscape"].values if isinstance(v, dict) for k in v}
        if kept := sorted(varied & read - switches[0].keys()):
            raise ValueError(
                f"{switches[0].place} changes the task and keeps its {kept[0]}, which is varied; "
                f"give the switch a {kept[0]} of its own"
            )


def _axes(settings: Settings) -> dict[str, _Axis]:
    """The file's [vary] and then the flags', parsed. A flag wins over the file, fixed or varied."""
    axes: dict[str, _Axis] = {}
    in_file, in_flags = settings.get("vary", []), []
    if "vary" in settings.flags:
        in_file, in_flags = ENTRIES.parse(settings.overruled.get("vary", [])), in_file
    for by_flag, entries in (False, in_file), (True, in_flags):
        place = "--vary" if by_flag else f"[vary] of {settings.place}"
        source, seen = Settings(_VARIABLE, place, settings.folder), set()
        for key, given in (pair for entry in entries for pair in _pairs(entry, place)):
            if normal(key) in settings.options.keys() - _VARIABLE.keys():
                raise ValueError(f"{place} has {key}, which is the same for all cells of a study")
            name = normal(key) if "." in key else source.known(key)
            if name in seen:
                raise ValueError(f"{place} has {name} twice; list all its values once")
            seen.add(name)
            if by_flag:
                source.flags.add(name)
            if name in settings:
                if by_flag == (name in settings.flags):
                    raise ValueError(f"{settings.spell(name)} has no effect, since it is varied")
                if not by_flag:
                    continue
                del settings[name]
            labels = list(given) if isinstance(given, dict) else None
            values = list(given.values()) if isinstance(given, dict) else split(given)
            if not values:
                raise ValueError(f"{name} in {place} is empty; give one value or more")
            if name not in _WHOLES:
                last = name.rpartition(".")[2]
                parse = source.parse if last in _VARIABLE else lambda _, value: WHOLE.parse(value)
                values = [parse(last, value) for value in values]
            axes[name] = _Axis(values, labels, source)
    return axes


def _pairs(entry: Any, place: str) -> list[tuple[str, Any]]:
    if isinstance(entry, dict):
        return list(entry.items())
    key, equals, values = str(entry).partition("=")
    if not equals:
        raise ValueError(f"{place} has {entry!r}; write a setting and its values: cost=0,0.1")
    return [(key, values)]


def _label(value: Any) -> str:
    """A value much as the user wrote it."""
    if isinstance(value, dict):
        pairs = ("" if key == "landscape" else f"{key}=" for key in value)
        return " ".join(key + _label(x) for key, x in zip(pairs, value.values(), strict=True))
    if isinstance(value, list):
        return ",".join(map(_label, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(getattr(value, "name", value))


def _is_free(name: str) -> bool:
    return name in _WHOLES or name not in _VARIABLE


def _task(value: Any, source: Settings) -> Settings:
    """A varied landscape is a name, or a table of a task's settings."""
    task = Settings(TASK, f"a landscape of {source.place}", source.folder_of("landscape"))
    return task.add_table(value if isinstance(value, dict) else {"landscape": value})


def _graph(path: Path, settings: Settings) -> Any:
    graph = read_graph(path, settings)
    tell(graph.graph["summary"])
    return graph


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask; pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ValueError(
            f"no Dask scheduler answers at {address} ({error}); "
            "give the address that `dask scheduler` prints, like tcp://HOST:8786"
        ) from None
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            tell(f"The scheduler at {address} has no workers yet; waiting for them.")
        yield client
