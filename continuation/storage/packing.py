"""Turns the records of any number of diagrams into a few flat tables, and back.

Records of one shape share a table. A column has an entry per record, per solution (a point is one
solution, a branch many), per sample of an orbit, or per byte of text. Columns of lengths say
where each record's share begins.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from continuation.base.arrays import Ints
from continuation.results.kinds import End, Kind
from continuation.results.records import Branch, Point
from continuation.results.trajectory import Orbit
from continuation.results.unresolved import Unresolved
from continuation.results.work import Work
from continuation.storage.unknown import require_known

BRANCHES = "branches"
POINTS = "points"
UNRESOLVED = "unresolved"
SECTIONS = (BRANCHES, POINTS, UNRESOLVED)
DETAILS = "details/"
ERROR = "parameter_error"
WORK = "work/"
ENVELOPE = ("values", "minima", "maxima")
END_TYPE = "S24"


@dataclass
class Records:
    """The content of one diagram. Each field is named after its section."""

    branches: list[Branch] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    unresolved: list[Unresolved] = field(default_factory=list)


class Schema(NamedTuple):
    """What the records of one table have in common."""

    section: str
    kind: str
    """Of unresolved ranges, their reason."""
    names: tuple[str, ...]
    fixed_names: tuple[str, ...]
    orbit_names: tuple[str, ...]
    details: tuple[tuple[str, np.dtype, tuple[int, ...]], ...]
    """The name, type and shape of each detail of one solution."""


class Entry(NamedTuple):
    """A record, the diagram that it belongs to, and its place in that diagram's list."""

    row: int
    position: int
    record: Any


Columns = dict[str, np.ndarray]
Tables = dict[Schema, Columns]


class Outcome(NamedTuple):
    """What is unusual about a row of a sweep. The defaults say that nothing is."""

    failure: str = ""
    warnings: Sequence[str] = ()
    settings: Mapping[str, Any] = {}
    """Those of the row's diagram that are not the sweep's own."""


class Batch(NamedTuple):
    """Some finished rows of a sweep."""

    outcomes: Columns
    tables: Tables


class Packer:
    """It keeps the arrays of records, but not the records, which would busy the collector."""

    def __init__(self) -> None:
        self._entries: dict[Schema, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: int, records: Records) -> None:
        for section in SECTIONS:
            for position, record in enumerate(getattr(records, section)):
                entries = self._entries[_schema(section, record)]
                entries["row"].append(row)
                entries["position"].append(position)
                (_add_range if section == UNRESOLVED else _add_solutions)(entries, record)

    def tables(self) -> Tables:
        return {schema: _columns(schema, entries) for schema, entries in self._entries.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def pack_outcomes(outcomes: Mapping[int, Outcome], work: Sequence[Work]) -> Columns:
    """`work` is in the order of `outcomes`."""
    reports = [
        any(outcome) and {name: value for name, value in outcome._asdict().items() if value}
        for outcome in outcomes.values()
    ]
    return {
        "row": np.array(list(outcomes), np.int64),
        "failed": np.array([bool(outcome.failure) for outcome in outcomes.values()], bool),
        **_pack_json("report", reports),
        **{WORK + name: np.array([*map(attrgetter(name), work)], np.int64) for name in Work()},
    }


def unpack_outcomes(table: Mapping[str, Any]) -> dict[int, Outcome]:
    """Of the unusual rows alone, in rising order."""
    rows = table["row"][:].tolist()
    pairs = zip(rows, _unpack_json(table, "report", slice(0, len(rows))), strict=True)
    reports = {row: report for row, report in pairs if report}
    entries = (name for report in reports.values() for name in report)
    require_known("report entry", entries, Outcome._fields)
    return {row: Outcome(**reports[row]) for row in sorted(reports)}


def unpack_work(table: Mapping[str, Any], size: int) -> dict[str, Ints]:
    """Each count for each of a sweep's `size` rows. What was not counted is 0."""
    rows = table["row"][:]
    counts = {name: np.zeros(size, np.int64) for name in Work()}
    for name, column in counts.items():
        if WORK + name in table:
            column[rows] = _read(table[WORK + name], slice(0, len(rows)))
    return counts


def unpack(
    schema: Schema,
    table: Mapping[str, Any],
    records: slice,
    units: Mapping[str, str],
    orbit_type: type[Orbit] = Orbit,
) -> Iterator[Entry]:
    """Some neighbouring records of a table, whose columns are read only where needed."""
    if schema.section == UNRESOLVED:
        yield from _unpack_ranges(schema, table, records)
        return
    rows, positions, fixed = (_read(table[name], records) for name in ("row", "position", "fixed"))
    solutions = records
    if schema.section == BRANCHES:
        solutions, pieces = _shares(table["length"], records)
        ends = _read(table["ends"], records).astype(str).tolist()
        require_known("end", (end for pair in ends for end in pair), End)
        notes = [tuple(map(str, lines or ())) for lines in _unpack_json(table, "notes", records)]
    values = _read(table["values"], solutions).astype(float, casting="safe", copy=False)
    if values.shape[1:] != (len(schema.names),):
        raise ValueError("the values do not match their names")
    details = {name: _read(table[DETAILS + name], solutions) for name, _, _ in schema.details}
    orbits = _unpack_orbits(schema, table, solutions, units, orbit_type)
    for i, (row, position) in enumerate(zip(rows.tolist(), positions.tolist(), strict=True)):
        share = pieces[i] if schema.section == BRANCHES else i
        shared: Any = (
            Kind(schema.kind),
            schema.names,
            values[share],
            dict(zip(schema.fixed_names, fixed[i].tolist(), strict=True)),
            {name: column[share] for name, column in details.items()},
        )
        record: Branch | Point
        if schema.section == BRANCHES:
            first, last = map(End, ends[i])
            record = Branch(*shared, (first, last), orbits[share], notes[i])  # type: ignore
        else:
            record = Point(*shared, orbits[i] if orbits else None)  # type: ignore
        yield Entry(row, position, record)


def _unpack_ranges(schema: Schema, table: Mapping[str, Any], records: slice) -> Iterator[Entry]:
    places = (_read(table[name], records).tolist() for name in ("row", "position", "range"))
    samples, pieces = _shares(table["length"], records)
    values, minima, maxima = (_read(table[name], samples) for name in ENVELOPE)
    if not minima.shape == maxima.shape == (*values.shape, len(schema.names)):
        raise ValueError("an envelope does not match its names")
    for row, position, (low, high), piece in zip(*places, pieces, strict=True):
        envelope = values[piece], schema.names, minima[piece], maxima[piece]
        yield Entry(row, position, Unresolved(low, high, schema.kind, *envelope))


def _schema(section: str, record: Any) -> Schema:
    if section == UNRESOLVED:
        return Schema(section, record.reason, record.names, (), (), ())
    leading_axes = int(section == BRANCHES)
    details = []
    for name, detail in record.details.items():
        array = np.asarray(detail)
        details.append((name, array.dtype, array.shape[leading_axes:]))
    orbits = _orbits_of(record)
    orbit_names = orbits[0].names if orbits else ()
    return Schema(section, record.kind, record.names, (*record.fixed,), orbit_names, (*details,))


def _orbits_of(record: Branch | Point) -> Sequence[Orbit]:
    if isinstance(record, Branch):
        return record.orbits
    return () if record.cycle is None else (record.cycle,)


def _add_solutions(entries: dict[str, list[Any]], record: Branch | Point) -> None:
    entries["fixed"] += record.fixed.values()
    entries["values"].append(record.values)
    for name, detail in record.details.items():
        entries[DETAILS + name].append(detail)
    if isinstance(record, Branch):
        entries["ends"] += record.ends
        entries["notes"].append(record.notes)
    for orbit in _orbits_of(record):
        entries["orbit_t"].append(orbit.t)
        entries["orbit_values"].append(orbit.values)


def _add_range(entries: dict[str, list[Any]], part: Unresolved) -> None:
    entries["range"].append((part.low, part.high))
    for name in ENVELOPE:
        entries[name].append(getattr(part, name))


def _columns(schema: Schema, entries: dict[str, list[Any]]) -> Columns:
    columns: Columns = {name: np.array(entries[name], np.int64) for name in ("row", "position")}
    if schema.section == UNRESOLVED:
        columns |= {
            "range": np.array(entries["range"], float),
            "length": _lengths(entries["values"]),
        }
        return columns | {name: np.concatenate(entries[name], dtype=float) for name in ENVELOPE}
    count = len(entries["row"])
    join: Any = np.concatenate if schema.section == BRANCHES else np.array
    columns["fixed"] = np.array(entries["fixed"], float).reshape(count, len(schema.fixed_names))
    columns["values"] = join(entries["values"], dtype=float)
    for name, _, _ in schema.details:
        columns[DETAILS + name] = join(entries[DETAILS + name])
    if schema.section == BRANCHES:
        columns["length"] = _lengths(entries["values"])
        columns["ends"] = np.array([*map(str, entries["ends"])], END_TYPE).reshape(count, 2)
        columns |= _pack_json("notes", entries["notes"])
    if schema.orbit_names:
        columns["orbit_length"] = _lengths(entries["orbit_t"])
        columns |= {name: np.concatenate(entries[name]) for name in ("orbit_t", "orbit_values")}
    return columns


def _lengths(arrays: Sequence[Sized]) -> Ints:
    return np.array([*map(len, arrays)], np.int64)


def _unpack_orbits(
    schema: Schema,
    table: Mapping[str, Any],
    solutions: slice,
    units: Mapping[str, str],
    orbit_type: type[Orbit],
) -> tuple[Orbit, ...]:
    if not schema.orbit_names:
        return ()
    samples, pieces = _shares(table["orbit_length"], solutions)
    t, values = _read(table["orbit_t"], samples), _read(table["orbit_values"], samples)
    own_units = dict(units)
    return tuple(
        orbit_type(t[piece], schema.orbit_names, values[piece], own_units) for piece in pieces
    )


def _pack_json(name: str, values: Sequence[Any]) -> Columns:
    """Unlike HDF5's own strings, bytes can carry a checksum. An empty value takes none."""
    encoded = [json.dumps(value).encode() if value else b"" for value in values]
    return {
        name: np.frombuffer(b"".join(encoded), np.uint8),
        f"{name}_length": _lengths(encoded),
    }


def _unpack_json(table: Mapping[str, Any], name: str, records: slice) -> list[Any]:
    span, pieces = _shares(table[f"{name}_length"], records)
    text = _read(table[name], span).tobytes()
    return [json.loads(text[piece]) if piece.stop > piece.start else None for piece in pieces]


def _shares(lengths_column: Any, owners: slice) -> tuple[slice, list[slice]]:
    """The span that some neighbouring owners take up, and each one's piece of that span."""
    lengths: Ints = _read(lengths_column, slice(0, owners.stop))
    if (lengths < 0).any():
        raise ValueError("a length is negative")
    start = int(lengths[: owners.start].sum())
    edges = [0, *np.cumsum(lengths[owners]).tolist()]
    return slice(start, start + edges[-1]), list(map(slice, edges, edges[1:]))


def _read(column: Any, span: slice) -> np.ndarray:
    if span.stop > len(column):
        raise ValueError("a column is shorter than its table")
    return column[span]
