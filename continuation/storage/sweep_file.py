"""The file of a sweep: its parameter sets, the outcome of each row, and its growing tables."""

import io
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import h5py
import numpy as np

from continuation.base.arrays import Bools, Floats
from continuation.base.errors import StorageError
from continuation.base.files import explained
from continuation.base.locks import confirm_claim, open_locked
from continuation.results.work import Work
from continuation.storage import container, format_1, vocabulary
from continuation.storage.contents import Contents
from continuation.storage.header import Header, to_json
from continuation.storage.packing import (
    SECTIONS,
    WORK,
    Batch,
    Columns,
    Schema,
    concatenate,
    pack_outcomes,
    unpack_outcomes,
)
from continuation.storage.record_tables import new_table, tables_of
from continuation.storage.safe_files import JournalledFile
from continuation.storage.writer import Writer

CACHE_BYTES = 1 << 20  # for each column, of which only the last chunk is written again


def empty_sweep(header: Header, over: Mapping[str, Floats]) -> bytes:
    """The content of a file in which no row is finished yet."""
    buffer = io.BytesIO()
    with container.creating(buffer, header) as writer:
        writer.append("", {"over": np.column_stack(list(over.values()))})
        writer.annotate("over", {"names": to_json(list(over))})
        writer.append("rows", pack_outcomes({}, []))
    return buffer.getvalue()


def read_over(contents: Contents) -> dict[str, Floats]:
    return dict(zip(contents.json("over", "names"), contents.columns["over"][:].T, strict=True))


def read_finished(contents: Contents) -> Bools:
    """For each row, whether it has been computed."""
    size = len(contents.columns["over"])
    rows = contents.columns["rows/row"][:]
    if rows.max(initial=0) >= size or (times := np.bincount(rows, minlength=size)).max() > 1:
        raise ValueError("a row is repeated, or lies outside the sweep")
    return times > 0


def differences(contents: Contents, header: Header, over: Mapping[str, Floats]) -> list[str]:
    """In what the file's sweep is not the one described."""
    stored = Header.of(contents.root)
    if stored.content != header.content:
        return ["its content"]
    system, stored_over = json.loads(to_json(header.system)), read_over(contents)
    # Format 1 kept a switch as it was given, such as None for False.
    settings = {
        name: bool(value) if isinstance(header.settings.get(name), bool) else value
        for name, value in stored.settings.items()
    }
    parts = {**system, **stored.system}
    same = {f"the model's {part}": stored.system.get(part) == system.get(part) for part in parts}
    same |= {
        "the order of the states": sorted(stored.system["equations"]) != sorted(system["equations"])
        or [*stored.system["equations"]] == [*system["equations"]],
        "the bounds": [*stored.bounds.items()] == [*header.bounds.items()],
        "the options": settings == header.settings,
        "the table of parameter sets": stored_over.keys() == over.keys()
        and all(np.array_equal(stored_over[name], over[name], equal_nan=True) for name in over),
    }
    return [part for part, agrees in same.items() if not agrees]


class SweepWriter:
    """Appends batches to a sweep on disk or in memory. On disk, each append is all or nothing.

    HDF5 runs on a thread of its own. Ctrl-C strikes the main thread alone, and would otherwise
    be raised inside HDF5's calls to the journalled file, from which HDF5 does not recover.
    """

    def __init__(self, target: Path | io.BytesIO) -> None:
        self._target = target
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="sweep-writer")
        self._resources = ExitStack()
        self._journal: JournalledFile | None = None

    def __enter__(self) -> Self:
        try:
            self._thread.submit(self._open).result()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        # Closing is not committed: the file is whole after each append, and a failed append
        # must leave no trace.
        self._thread.submit(self._resources.close)
        self._thread.shutdown()

    def append(self, batches: Sequence[Batch]) -> None:
        if isinstance(self._target, Path):
            with explained(self._target, "write"):
                confirm_claim(self._target)
        self._thread.submit(self._append, batches).result()

    def _open(self) -> None:
        stream: JournalledFile | io.BytesIO
        if isinstance(self._target, Path):
            with explained(self._target, "write"):
                raw = self._resources.enter_context(open_locked(self._target, writing=True))
                stream = self._journal = JournalledFile(raw)
                self._journal.replay()
        else:
            stream = self._target
        name = self._target if isinstance(self._target, Path) else container.IN_MEMORY
        size = stream.seek(0, io.SEEK_END)
        with container.damage_explained(name):
            file = h5py.File(stream, "r+", libver=container.HDF5_VERSIONS, rdcc_nbytes=CACHE_BYTES)
            self._file = self._resources.enter_context(file)
            with container.checked(file, name, size, again=True) as contents:
                self.finished = read_finished(contents)
                if not self.finished.all():
                    self._take_over(contents, name)

    def _take_over(self, contents: Contents, name: Path | str) -> None:
        """Bring the file to our format. That reaches the disk with the first batch, or never."""
        for part in vocabulary.unknown_parts(contents):
            raise StorageError(
                f"Cannot resume {name}: another program added {part}, for which the present "
                "format has no place. Remove that, or choose another path."
            )
        rows = contents.table("rows")
        unpack_outcomes(rows)  # refuses reports that we do not understand
        self._tables = dict(tables_of(contents, *SECTIONS))
        self._writer = Writer(self._file, contents)
        container.sign(self._writer)
        format_1.write_completion(contents, self._writer)
        uncounted = [WORK + count for count in Work() if WORK + count not in rows]
        self._writer.append("rows", dict.fromkeys(uncounted, np.zeros(len(rows["row"]), np.int64)))

    def _append(self, batches: Sequence[Batch]) -> None:
        outcomes = concatenate([batch.outcomes for batch in batches])
        parts: dict[Schema, list[Columns]] = defaultdict(list)
        for batch in batches:
            for schema, columns in batch.tables.items():
                parts[schema].append(columns)
        growth = len(self.finished) / len(outcomes["row"])
        for schema, pieces in parts.items():
            if schema not in self._tables:
                self._tables[schema] = new_table(self._writer, schema)
            self._writer.append(self._tables[schema], concatenate(pieces), growth)
        self._writer.append("rows", outcomes)
        self._writer.seal()
        if self._journal is not None and isinstance(self._target, Path):
            self._file.flush()
            with explained(self._target, "write"):
                self._journal.commit()
