"""Flat tables of records as groups of an HDF5 file."""

import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from continuation.results.records import Point, known_form
from continuation.results.trajectory import Iterates, Orbit
from continuation.results.work import Work
from continuation.storage import container
from continuation.storage.contents import Contents
from continuation.storage.header import Header, to_json
from continuation.storage.packing import (
    DETAILS,
    SECTIONS,
    Packer,
    Records,
    Schema,
    unpack,
)
from continuation.storage.writer import Writer

NAME_LISTS = ("names", "fixed_names", "orbit_names", "detail_names")
FORM = "normal_form/"  # in a file, a point's coefficients are among its details


def new_table(writer: Writer, schema: Schema) -> str:
    """Its path: the kind, with a number if records of that kind come in several shapes."""
    stem = f"{schema.section}/{schema.kind}"
    paths = (f"{stem}_{n}" if n > 1 else stem for n in count(1))
    path = next(path for path in paths if path not in writer)
    details = [name for name, _, _ in schema.details]
    lists = map(to_json, (schema.names, schema.fixed_names, schema.orbit_names, details))
    writer.annotate(path, {"kind": str(schema.kind), **dict(zip(NAME_LISTS, lists, strict=True))})
    return path


def tables_of(contents: Contents, *sections: str) -> Iterator[tuple[Schema, str]]:
    for section in sections:
        for path in contents.children(section):
            yield _schema_of(contents, section, path), path


def _schema_of(contents: Contents, section: str, path: str) -> Schema:
    names, fixed_names, orbit_names, detail_names = (
        tuple(map(str, contents.json(path, attribute))) for attribute in NAME_LISTS
    )
    columns = {name: contents.columns[f"{path}/{DETAILS}{name}"] for name in detail_names}
    details = tuple((name, column.dtype, column.shape[1:]) for name, column in columns.items())
    kind = contents.attributes[path]["kind"]
    return Schema(section, kind, names, fixed_names, orbit_names, details)


def read_diagrams(
    contents: Contents, rows: range, units: Mapping[str, str], sections: Sequence[str] = SECTIONS
) -> dict[int, Records]:
    """The records of some rows, and no others. A lone diagram is row 0."""
    entries = []
    orbit_type = Iterates if contents.json("", "system").get("discrete") else Orbit
    for schema, path in tables_of(contents, *sections):
        table = contents.table(path)
        owners = table["row"][:]
        wanted = (owners >= rows.start) & (owners < rows.stop)
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            found = unpack(schema, table, slice(start, stop), units, orbit_type)
            entries += [(schema.section, entry) for entry in found]
    diagrams: dict[int, Records] = defaultdict(Records)
    for section, (row, position, record) in sorted(entries, key=lambda pair: pair[1].position):
        siblings = getattr(diagrams[row], section)
        if position != len(siblings):
            raise ValueError("a branch, a point or a range is missing or repeated")
        siblings.append(record)
    return diagrams


def write_diagram(path: Path, header: Header, records: Records, work: Work) -> None:
    buffer, packer = io.BytesIO(), Packer()
    packer.add(0, replace(records, points=[*map(_with_form_as_details, records.points)]))
    with container.creating(buffer, header) as writer:
        writer.annotate("", {"work": to_json(work)})
        for schema, columns in packer.tables().items():
            writer.append(new_table(writer, schema), columns)
    container.save(path, buffer.getvalue())


def read_diagram(contents: Contents, units: Mapping[str, str]) -> tuple[Records, Work]:
    counts = contents.json("", "work") if "work" in contents.root else {}
    records = read_diagrams(contents, range(1), units)[0]
    return replace(records, points=[*map(_with_form_from_details, records.points)]), Work(**counts)


def _with_form_as_details(point: Point) -> Point:
    stored = {FORM + name: value for name, value in known_form(point).items()}
    return replace(point, details={**point.details, **stored}) if stored else point


def _with_form_from_details(point: Point) -> Point:
    stored = [name for name in point.details if name.startswith(FORM)]
    if not stored:
        return point
    bare = replace(point, details={k: v for k, v in point.details.items() if k not in stored})
    vars(bare)["_form"] = {name.removeprefix(FORM): float(point.details[name]) for name in stored}
    return bare
