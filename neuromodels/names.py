"""The error for a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

import continuation as ct

MOST_NAMES_LISTED = 30


def unknown(what: str, name: object, known: Iterable[str]) -> ct.ModelError:
    names = list(known)
    spellings = {candidate.casefold(): candidate for candidate in names}
    guesses = get_close_matches(str(name).casefold(), spellings, n=1)
    hint = f" Did you mean {spellings[guesses[0]]!r}?" if guesses else ""
    if len(names) > MOST_NAMES_LISTED:
        names[MOST_NAMES_LISTED:] = ["..."]
    return ct.ModelError(f"Unknown {what} {name!r}.{hint} Known: {', '.join(names) or 'none'}.")
