"""Saves a picture whole or not at all, and over no file but an earlier picture of this command."""

import io
import os
from pathlib import Path
from typing import Any

MAKER = "molasses plot"
MAKER_FIELDS = {".png": "Software", ".pdf": "Creator", ".svg": "Creator", ".eps": "Creator", ".ps": "Creator"}


class ForeignFile(Exception):
    pass


def save(figure: Any, picture: Path, dpi: int, is_own: bool = False) -> None:
    """A path that `is_own` holds nothing of the user's."""
    if picture.exists() and not is_own and MAKER.encode() not in picture.read_bytes():
        raise ForeignFile(
            f"{picture}: this file is not marked as a picture of {MAKER}: remove it, or give another --out"
        )
    field = MAKER_FIELDS.get(picture.suffix.lower())
    mark = {"metadata": {field: MAKER}} if field else {}
    figure.savefig(content := io.BytesIO(), format=picture.suffix[1:].lower() or "png", dpi=dpi, **mark)
    draft = picture.with_name(picture.name + ".molasses-draft")
    try:
        with draft.open("wb") as file:
            file.write(content.getvalue())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(picture)
    finally:
        draft.unlink(missing_ok=True)
