"""Reading users' text files."""

from pathlib import Path

from sgroute.errors import InputError


def read_text(path: Path, encoding: str | None = None) -> str:
    try:
        return path.read_text(encoding or "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError as error:
        raise InputError(f"{path}: {error}") from None
