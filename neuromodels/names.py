"""Names in error messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import continuation as ct

MOST_NAMES_LISTED = 30


def unknown(what: str, name: object, known: Iterable[str]) -> ct.ModelError:
    names = list(known)
    spellings = {candidate.casefold(): candidate for candidate in names}
    guesses = get_close_matches(str(name).casefold(), spellings, n=1)
    hint = f" Did you mean {spellings[guesses[0]]!r}?" if guesses else ""
    return ct.ModelError(f"Unknown {what} {name!r}.{hint} Known: {listed(names)}.")


def listed(names: Sequence[str]) -> str:
    more = ["..."] if len(names) > MOST_NAMES_LISTED else []
    return ", ".join([*names[:MOST_NAMES_LISTED], *more]) or "none"
