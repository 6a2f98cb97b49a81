"""A progress bar on standard error, which a notebook shows too."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Show: TypeAlias = Callable[[str, float], None]  # is told the stage, and the share of the work that is done
Progress: TypeAlias = bool | Show


def silence(_stage: str, _fraction: float) -> None:
    """Shows nothing."""


@contextmanager
def showing(progress: Progress) -> Iterator[Show]:
    if callable(progress) or not progress:
        yield progress if callable(progress) else silence
        return
    from tqdm import tqdm

    is_log = not sys.stderr.isatty() and "ipykernel" not in sys.modules
    shape = "{percentage:3.0f}% |{bar:16}| {desc}, {elapsed} so far"
    with tqdm(total=1, delay=1, leave=False, miniters=0, mininterval=20 if is_log else 0.2, bar_format=shape) as bar:

        def show(stage: str, fraction: float) -> None:
            if "\n" in stage:  # the quick model's figures, which stay
                bar.write(stage.rstrip(), file=sys.stderr)
                return
            bar.set_description_str(stage, refresh=False)
            bar.update(min(fraction, 1) - bar.n)

        yield show
