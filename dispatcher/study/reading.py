"""From a study file to its runs, or to every problem in it and in the files that it names."""

import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import product
from pathlib import Path

from pydantic import ValidationError

from adapters.intake import read_path
from adapters.io.files import read_within_limit
from adapters.io.text import decode
from adapters.io.toml_lines import KeyPath, TomlLines
from adapters.io.validation import faults, key_name
from adapters.problems import InputRefused, Problem, refusal
from adapters.reading import Entry, Reading
from adapters.revisions import standing_tasks
from adapters.site.file import read_site
from dispatcher.offline.simulate import require_sound, span_of
from dispatcher.study.changes import changed, together
from dispatcher.study.jobs import Simulation
from dispatcher.study.recipe import draw_demand
from dispatcher.study.runs import Run, Study
from dispatcher.study.study_file import Factor, StudyFile
from models.demand import Task
from models.port.site import Site
from models.times import EPOCH


def read_study(path: Path, adjust: Callable[[Site], Site], first_seed: int) -> tuple[Study, list[Problem]]:
    """The study and the warnings about its demand. `adjust` applies the command line's options to the site."""
    text = decode(read_within_limit(path), str(path)).text

    def refusal_of(found: Iterable[tuple[KeyPath, str]]) -> InputRefused:
        lines = TomlLines(text)
        return InputRefused(Problem("error", str(path), lines.of_key(at), key_name(at), why) for at, why in found)

    try:
        file = StudyFile.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise refusal(path, f"not valid TOML: {error}") from None
    except ValidationError as error:
        raise refusal_of(faults(error, StudyFile, show_values=True)) from None
    factors, found = file.factors()
    if found:
        raise refusal_of(found)
    site = adjust(read_site(path.parent / file.site))
    tasks, warnings = _read_demand([path.parent / name for name in file.demand], site)
    if file.demand and not tasks:
        raise refusal_of([(("demand",), "these files hold no boxes to deliver")])
    runs = _runs(file, factors, site, tasks, first_seed, found)
    if found:
        raise refusal_of(dict.fromkeys(found))
    return Study(file.title, runs), warnings


def _read_demand(paths: list[Path], site: Site) -> tuple[tuple[Task, ...], list[Problem]]:
    """Each task's last row. With revisions left in, there would be no one demand for a bound to be about."""
    readings = require_sound(site, [read_path(path, site, EPOCH, "demand") for path in paths], EPOCH)
    standing = standing_tasks(readings)
    warnings = [problem for reading in readings for problem in reading.problems]
    kept = {(file, row) for file, row, _ in standing}
    for reading in readings:
        if rows := [row for row, _ in reading.entries if (reading.file, row) not in kept]:
            cause = f"revised and cancelled rows are left out of the study: this is the first of {len(rows)}"
            warnings.append(Problem("warning", reading.file, rows[0], None, cause))
    return tuple(task for _, _, task in standing if task.boxes), warnings


def _runs(
    file: StudyFile,
    factors: Mapping[str, Factor],
    base: Site,
    tasks: tuple[Task, ...],
    first_seed: int,
    found: list[tuple[KeyPath, str]],
) -> list[Run]:
    recipe = file.recipe

    @cache
    def demand(teu: int | None, seed: int | None) -> tuple[Task, ...]:
        """Drawn for the base site, so that every variation meets the same days."""
        if recipe is None or seed is None:
            return tasks
        return draw_demand(recipe.model_copy(update={"teu": teu or recipe.teu}), base, seed)

    runs = []
    for names in product(*factors.values()):
        options = dict(zip(factors, names, strict=True))
        name = " ".join(f"{factor}={option}" for factor, option in options.items()) or "as given"
        change = together(factors[factor][option] for factor, option in options.items())
        try:
            site = changed(base, change)
        except ValueError as error:
            found += ((("vary",), f"with {name}: {cause}") for cause in _causes(error))
            continue
        for seed in range(first_seed, first_seed + file.seeds) if recipe else [None]:
            try:
                drawn = demand(change.demand_teu, seed)
            except ValueError as error:
                found.append((("recipe",), str(error)))
                break
            span = span_of(site, [Reading("", [Entry(None, task) for task in drawn])])
            assert span
            start, end = recipe.span(site)[0] if recipe else span[0], span[1]
            runs.append(Run(name, options, seed, Simulation(site, drawn, start, max(end, start + 1))))
    return runs


def _causes(error: ValueError) -> list[str]:
    if not isinstance(error, ValidationError):
        return [str(error)]
    return [f"{key_name(at)}: {cause}" if at else cause for at, cause in faults(error, Site, show_values=True)]
