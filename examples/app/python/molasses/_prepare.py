"""Fits a scenario to a search, before its first run."""

import re
from collections.abc import Iterable
from contextlib import suppress

from ._engine import Engine
from ._scenario import Refused, Scenario, settings_of
from ._unknown import values_at

WITHOUT_LIFETIME = "method.lifetime=false"


def accepts(engine: Engine, scenario: Scenario, setting: str) -> bool:
    try:
        engine.check(scenario.changed([setting]))
    except Refused:
        return False
    return True


def with_lists(engine: Engine, scenario: Scenario, keys: Iterable[str]) -> Scenario:
    """Spells out each list of which a key names one item, since the file may leave it to its default."""
    lists = {found[1] for key in keys if (found := re.fullmatch(r"([\w.]+)\[\d+\]", key))}
    if lists:
        with suppress(Refused):  # the file may lack a key that the search sets
            resolved = engine.check(scenario)["scenario"]
            for key in sorted(lists):
                if len(items := [item for _, item in values_at(resolved, key.split("."))]) > 1:
                    scenario = scenario.changed(settings_of(key, items))
    return scenario
