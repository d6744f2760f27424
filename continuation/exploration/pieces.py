"""What was followed from one seed, and the branches that such pieces make when they meet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from continuation.base.arrays import Floats
from continuation.base.threads import cached_property
from continuation.engine.buffer import CROSSING
from continuation.engine.segments import Segment, extended
from continuation.exploration.curve_type import Label, Special
from continuation.exploration.following import Front
from continuation.exploration.registry import Trace
from continuation.results.kinds import End
from continuation.results.records import Branch


class Piece:
    def __init__(self, back: Front, forth: Front) -> None:
        self.curve, self.fronts = forth.curve, (back, forth)
        self.trace = Trace(self.curve, [])
        self._labels: dict[bytes, list[Label]] = {}
        self._special_rows: list[int] = []

    def update(self) -> list[Special]:
        """Take in what the fronts have added. Returns the special points that are new."""
        back, forth = (front.leg.segments for front in self.fronts)
        reversed_back = [segment.rows(None, None, -1) for segment in reversed(back)]
        is_first = not self.trace.segments
        self.trace.renew(extended(reversed_back, forth[0]) + forth[1:] if back else [*forth])
        vars(self).pop("branch", None)
        events = list(self._new_events())
        found: list[Special] = []
        for row, event, labels, radius in events:
            regular = self.branch.point(row) if is_first else self._alone(event).point(0)
            found += self.curve.specials(regular, event, labels, radius)
        return found

    @cached_property
    def branch(self) -> Branch:
        segments, (back, forth) = self.trace.segments, self.fronts
        special = np.concatenate([segment.marks == CROSSING for segment in segments])
        special[self._special_rows] = True
        return self.curve.record(segments, (back.leg.end, forth.leg.end), special)

    def _alone(self, event: Segment) -> Branch:
        """Recording the whole piece again at each turn would cost more than following it."""
        return self.curve.record([event], (End.SPECIAL_POINT,) * 2, np.ones(1, bool))

    def _new_events(self) -> Iterator[tuple[int, Segment, list[Label], Floats]]:
        """The row of the piece, the event, its labels and its uncertainty."""
        first, self._special_rows = 0, []
        for segment in self.trace.segments:
            for row in segment.marks.nonzero()[0].tolist():
                key = segment.points[row].tobytes()
                if key not in self._labels:
                    event = segment.row(row)
                    if labels := list(self.curve.classify(event)):
                        yield first + row, event, labels, self.curve.locate(event)
                    self._labels[key := segment.points[row].tobytes()] = labels
                if self._labels[key]:
                    self._special_rows.append(first + row)
            first += segment.size


def branches_of(pieces: list[Piece]) -> list[Branch]:
    """Pieces whose fronts have met are one branch."""
    owners = {front: piece for piece in pieces for front in piece.fronts}
    branches, left = [], dict.fromkeys(pieces)
    while left:
        piece = next(iter(left))
        if not any(front.met for front in piece.fronts):
            branches.append(piece.branch)
            del left[piece]
            continue
        # Go to one end of the chain, or once round it, and then along it.
        entry = piece.fronts[0]
        while entry.met and (entry := entry.met.opposite) is not piece.fronts[0]:
            pass
        parts, front = [], entry
        while front and owners[front] in left:
            del left[owners[front]]
            step = 1 if front is owners[front].fronts[0] else -1
            parts.append(_rows(owners[front].branch, slice(None, None, step)))
            front = front.opposite.met  # type: ignore[assignment]
        branches.append(_joined(parts, is_closed=front is not None))
    return branches


def _rows(branch: Branch, rows: slice) -> Branch:
    details = {name: column[rows] for name, column in branch.details.items()}
    parts = {"values": branch.values[rows], "details": details, "orbits": branch.orbits[rows]}
    return replace(branch, ends=branch.ends[:: rows.step], **parts)  # type: ignore[arg-type]


def _joined(parts: list[Branch], is_closed: bool) -> Branch:
    first = parts[0]
    ends = (End.CLOSED, End.CLOSED) if is_closed else (first.ends[0], parts[-1].ends[1])
    for k in range(1, len(parts)):  # both have the row in which they meet, and one its marks
        if parts[k].details["special"][0]:
            parts[k - 1] = _rows(parts[k - 1], slice(None, -1))
        else:
            parts[k] = _rows(parts[k], slice(1, None))
    return replace(
        first,
        values=np.concatenate([part.values for part in parts]),
        details={
            key: np.concatenate([part.details[key] for part in parts]) for key in first.details
        },
        ends=ends,
        orbits=tuple(orbit for part in parts for orbit in part.orbits),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )
