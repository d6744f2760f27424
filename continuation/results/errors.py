"""What the package raises and warns, and the wording for a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_NAMES_LISTED = 20


class ModelError(ValueError):
    """A model, or a request about one, that cannot be used."""


class StorageError(OSError):
    """A result file that cannot be read or written."""


class ContinuationWarning(UserWarning):
    """A result was returned, but it is partial or rests on a doubtful reading of the input."""


class UnknownNameError(ModelError, KeyError):
    """A lookup by a name that the result does not hold."""

    __str__ = ModelError.__str__  # KeyError would put the message in quotes


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """A message that suggests the nearest known name and lists the rest."""
    names = list(known)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    suggestion = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(names[:MOST_NAMES_LISTED]) or "none"
    more = ", ..." if len(names) > MOST_NAMES_LISTED else ""
    return f"Unknown {what} {name!r}.{suggestion} Known: {listed}{more}."
