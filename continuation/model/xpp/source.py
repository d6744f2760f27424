"""The lines of an .ode file, however it was saved, and messages that point at one of them."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from continuation.model.limits import MOST_CHARACTERS
from continuation.model.tokens import TYPOGRAPHY, shortened
from continuation.results.errors import ModelError, StorageError

# UTF-32 comes first because its little-endian mark starts like UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A word processor's quotes, and the invisible characters that old editors leave.
RESPELLING = TYPOGRAPHY | str.maketrans("‘’′“”\f\v\x1a", "'''\"\"   ")
MOST_WARNINGS = 50


class Line(NamedTuple):
    number: int
    text: str


class Source:
    """A file being read. It gathers the warnings, which are only given if the file loads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: dict[tuple[int, str], None] = {}

    def place(self, line: Line) -> str:
        return f"{self.path.name}, line {line.number}"

    def error(self, line: Line, problem: str) -> ModelError:
        return ModelError(f"In {self.place(line)}: {problem}\n    {shortened(line.text.strip())}")

    def refusal(self, line: Line, feature: str) -> ModelError:
        return self.error(
            line, f"{feature} are not supported, only ordinary differential equations"
        )

    def warn(self, line: Line, doubt: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings[line.number, f"In {self.place(line)}: {doubt}"] = None

    def lines(self) -> Iterator[Line]:
        """Logical lines: a backslash drops the rest of its line and joins on the next."""
        parts: list[str] = []
        texts = re.split("\r*\n|\r", self._text().translate(RESPELLING))
        for number, text in enumerate([*texts, ""], start=1):
            if parts and is_comment(parts[0]) and text.strip() and not is_comment(text):
                self.warn(
                    Line(number, text),
                    "this line is skipped, as in XPPAUT, because a backslash in the comment above "
                    "continues that comment.",
                )
            start, backslash, _ = text.partition("\\")
            parts.append(start)
            if not backslash:
                yield Line(number + 1 - len(parts), "".join(parts).rstrip())
                parts = []

    def _text(self) -> str:
        try:
            with self.path.open("rb") as file:
                data = file.read(MOST_CHARACTERS + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise StorageError(f"Cannot read {self.path}: {reason}.") from None
        if len(data) > MOST_CHARACTERS:
            raise ModelError(f"{self.path.name} is over the limit of {MOST_CHARACTERS:,} bytes.")
        text = _decoded(data).removeprefix("\ufeff").rstrip("\0")
        if "\0" in text:
            raise ModelError(f"{self.path.name} is a binary file, not an XPP model.")
        return text


def is_comment(text: str) -> bool:
    return text.lstrip().startswith(("#", '"', "%"))


def _decoded(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # UTF-16 without its mark shows by the zero half of each ASCII character.
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return data.decode(encoding, errors="replace")
    return "".join(map(_decoded_line, data.splitlines(keepends=True)))


def _decoded_line(line: bytes) -> str:
    """Line by line, since a file edited on several machines can mix encodings."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("windows-1252", errors="replace")
