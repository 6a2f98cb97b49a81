#!/usr/bin/env python3
"""Sums up the rows of model_map, as the tables of docs/accuracy.md. Each model is set beside quantum motion."""

import argparse
import csv
import math
import statistics
from collections.abc import Callable
from pathlib import Path

Row = dict[str, str]
Pair = tuple[Row, Row]  # a model's row, and quantum motion's
ENERGY, RATE, LIFETIME = "energy_uK", "rate_per_s", "log10_lifetime_s"


def is_held_out(row: Row) -> bool:
    """These cases were first run after the ranges had been set."""
    return int(row["case"]) >= 69 and int(row["case"]) % 7 in (0, 2)


def having(pairs: list[Pair], key: str) -> list[Pair]:
    def has(row: Row) -> bool:
        return row["settled"] == "1" and row[key] != "" and (key != LIFETIME or row["lower_bound"] == "0")

    return [pair for pair in pairs if all(map(has, pair))]


def miss(pair: Pair, key: str) -> float:
    """In percent, or in decades for the lifetime."""
    ours, truth = (float(row[key]) for row in pair)
    return ours - truth if key == LIFETIME else 100 * (ours / truth - 1)


def spread(pairs: list[Pair], key: str) -> str:
    misses = [miss(pair, key) for pair in having(pairs, key)]
    if not misses:
        return ""
    form = "+.1f" if key == LIFETIME else "+.0f"
    return f"{min(misses):{form}} to {max(misses):{form}}; {statistics.median(misses):{form}} ({len(misses)})"


def holds(pair: Pair, key: str, width: float) -> bool:
    """Whether the range holds the truth, once it is scaled by `width` about its middle."""
    scale: Callable[[float], float] = float if key == LIFETIME else math.log
    low, high = (scale(float(pair[0][key + end] or math.inf)) for end in ("_low", "_high"))
    truth = scale(float(pair[1][key]))
    return truth >= low if math.isinf(high) else abs(truth - (low + high) / 2) <= width * (high - low) / 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="such as docs/data/model_map.csv")
    rows = list(csv.DictReader(parser.parse_args().table.read_text(encoding="utf-8").splitlines()))
    truths = {row["case"]: row for row in rows if row["model"] == "quantum"}
    pairs = [(row, truths[row["case"]]) for row in rows if row["model"] != "quantum" and row["case"] in truths]

    print("| Model | Family | Energy (%) | Rate (%) | Lifetime (decades) |")
    for model, family in sorted({(row["model"], row["family"]) for row, _ in pairs}):
        own = [pair for pair in pairs if (pair[0]["model"], pair[0]["family"]) == (model, family)]
        print(f"| {model} | {family} |", " | ".join(spread(own, key) for key in (ENERGY, RATE, LIFETIME)), "|")

    quick = [pair for pair in pairs if pair[0]["model"] == "semiclassical"]
    wide = [pair for pair in quick if pair[0]["family"] in ("wide", "several axes")]
    for key, limit in ((ENERGY, 12), (RATE, 8), (LIFETIME, 0.7)):
        own = [pair for pair in having(wide, key) if key != LIFETIME or float(pair[1][key]) < 4]
        print(f"wide wells, {key}: {sum(abs(miss(pair, key)) <= limit for pair in own)} of {len(own)} within {limit}")
    for key in (ENERGY, RATE, LIFETIME):
        own = having([pair for pair in quick if is_held_out(pair[0])], key)
        whole, half = (sum(holds(pair, key, width) for pair in own) for width in (1, 0.5))
        print(f"held out, {key}: the range holds {whole} of {len(own)}, and half of it {half}")


if __name__ == "__main__":
    main()
