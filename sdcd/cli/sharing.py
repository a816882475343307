"""The words of a run's record as others may read them: without the folders that held its files."""

import os
import re
from itertools import product
from pathlib import Path
from typing import Any


def input_name(record: dict[str, Any]) -> str:
    """Name the run after a file or folder that was given, and not after one that holds it."""
    first = Path(record["inputs"][0]).name
    if record["input"] in record["inputs"] or not first:
        return first
    return f"{first} and others"


def shareable_warnings(record: dict[str, Any]) -> list[str]:
    """Return the warnings for the report."""
    # An earlier release stored the notes that quote these two files, with and without their names.
    files = filter(None, map(record["options"].get, ("metadata", "known")))
    prefixes = [f"{name!r}: " for name in files]
    private = {
        form
        for prefix, text in product(prefixes, record["warnings"])
        if text.startswith(prefix)
        for form in (text, text.removeprefix(prefix))
    }
    texts = (text for text in record["warnings"] if text not in private)
    return list(dict.fromkeys(without_folders(text, record) for text in texts))


def without_folders(text: str, record: dict[str, Any]) -> str:
    """Cut each quoted path down to the name of the file or folder that was given."""
    folders = {str(Path(path).parent) for path in record["inputs"]} - {"."}
    for folder in sorted(folders, key=len, reverse=True):
        quoted = repr(folder.removesuffix(os.sep) + os.sep)[1:-1]
        text = re.sub(f"""(?<=['"]){re.escape(quoted)}(?=[^'"])""", "", text)
    return text
