"""The collocation equations of a periodic orbit, condensed interval by interval.

The unknowns are the states at the nodes, of shape (intervals, NODE_COUNT, states), and then the
scalars q = (log period, free parameters). Time runs from 0 to 1. In each interval the polynomial
must obey x' = T f(x) at the Gauss points, and end where the next one starts.
The last one ends in `last`, which the boundary conditions join to the first node.
Eliminating the Gauss points leaves, for the corrections at the mesh points,

    transfer[j] . (dx[j], dq, 1) = dx[j + 1]

in units of each unknown's scale. The leading square of transfer[j] is the linearised flow.
The intervals are taken in groups, one in each lane, and eliminated in the pattern of df/dx.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from continuation.base.arrays import Floats
from continuation.curves.cycles.gauss import END_VALUE, NODE_COUNT, QUADRATURE, SLOPES, STAGES
from continuation.curves.lane_model import LaneModel, evaluate_lanes, every_lane, make_lane_model
from continuation.curves.model import Model, make_model
from continuation.engine.jit.kernels import compiled, kernel
from continuation.engine.jit.simd import (
    LANES,
    Lanes,
    any_lane,
    lane_array,
    lane_of,
    lane_vectors,
    load,
    load_from,
    spread,
    store,
)
from continuation.engine.linalg.lanes import add_to, clear_lanes, gather, scatter
from continuation.engine.linalg.sparse.fixed import (
    TOGETHER,
    Elimination,
    Indices,
    factorize_fixed,
    make_elimination,
    solve_fixed,
)
from continuation.engine.linalg.sparse.ordering import minimum_degree
from continuation.model.field import VectorField


class _Stages(NamedTuple):
    """The matrix of an interval's Gauss points, whose row is stage * states + state."""

    elimination: Elimination
    slopes: Floats  # (cells,) the terms that take the polynomial's slope
    places: Indices  # (STAGES, entries) the cell of each entry of df/dx


class _Group(NamedTuple):
    """Room for the intervals that are in the lanes."""

    model: LaneModel
    nodes: Floats  # (NODE_COUNT states, LANES)
    factors: Floats  # (cells, LANES)
    row: Floats  # (STAGES states, LANES)
    causes: Floats  # (width, LANES) dx[j], dq and the forcing; zero up to a multiple of TOGETHER


class Collocation(NamedTuple):
    model: Model
    widths: Floats  # (intervals,), a multiple of LANES
    sizes: Floats  # (states + free,) the scale of z
    entry_factors: Floats  # (entries,) what scales each entry of df/dz
    blocks: Floats  # (groups, width / TOGETHER, STAGES states, TOGETHER, LANES); see `_response`
    transfer: Floats  # (intervals, states, width), with width = states + scalars + 1
    divergence: Floats  # (intervals,) the integral of the trace of df/dx over each
    last: Floats  # (states,) x(1)
    stages: _Stages
    group: _Group


Workspace = tuple[Model, _Stages, _Group]
"""The parts of a `Collocation` that depend on no mesh, and keep nothing between two calls."""


def make_workspace(field: VectorField) -> Workspace:
    states, model = len(field.states), make_model(field)
    stages = _stages(states, field.rows.tobytes(), field.columns.tobytes())
    causes = -(-(len(field.slots) + 2) // TOGETHER) * TOGETHER
    lengths = NODE_COUNT * states, len(stages.slopes), STAGES * states, causes
    group = _Group(make_lane_model(field, model), *lane_vectors(*lengths))
    group.causes.fill(0.0)
    return model, stages, group


def make_collocation(
    field: VectorField, mesh: Floats, sizes: Floats, workspace: Workspace | None = None
) -> Collocation:
    states, intervals, width = len(field.states), len(mesh) - 1, len(sizes) + 2
    model, stages, group = workspace or make_workspace(field)
    parts = len(group.causes) // TOGETHER
    return Collocation(
        model,
        mesh[1:] - mesh[:-1],
        sizes,
        sizes[field.columns] / sizes[field.rows],
        lane_array(intervals // LANES, parts, STAGES * states, TOGETHER),
        np.empty((intervals, states, width)),
        np.empty(intervals),
        np.empty(states),
        stages,
        group,
    )


@functools.lru_cache(maxsize=8)
def _stages(states: int, rows: bytes, columns: bytes) -> _Stages:
    entries = [*zip(*(np.frombuffer(x, np.int64).tolist() for x in (rows, columns)), strict=True)]
    offsets = range(0, STAGES * states, states)
    of_slopes = [(k + i, other + i) for k in offsets for other in offsets for i in range(states)]
    of_flow = [(k + i, k + j) for k in offsets for i, j in entries if j < states]
    elimination, place = make_elimination(*minimum_degree(STAGES * states, of_slopes + of_flow))
    slopes = np.zeros(len(place))
    slopes[[place[cell] for cell in of_slopes]] = SLOPES[1:, 1:].repeat(states)
    places = [[place[k + i, k + j] if j < states else 0 for i, j in entries] for k in offsets]
    return _Stages(elimination, slopes, np.array(places, np.uint32))


@kernel
def scalar_start(system: Collocation) -> int:
    """Where the log period stands among the unknowns."""
    return len(system.widths) * NODE_COUNT * system.model.states


@kernel
def _response(row: int, column: int) -> tuple[int, int, int]:
    """Where one of `blocks` has how a state at a Gauss point follows an entry of (dx[j], dq, 1)."""
    part, place = divmod(column, TOGETHER)
    return part, row, place


@kernel
def condense(system: Collocation, point: Floats) -> bool:
    """Linearise at `point` (unknowns,) and fill `transfer`. False if f is not finite."""
    model, group, start = system.model, system.group, scalar_start(system)
    for j in range(len(model.free_slots)):
        model.inputs[model.free_slots[j]] = point[start + 1 + j]
        store(group.model.points[model.states + j], spread(point[start + 1 + j]))
    period = math.exp(point[start])
    for index in range(len(system.blocks)):
        block, first = system.blocks[index], index * LANES
        gather(point[first * len(group.nodes) :], group.nodes)
        if not _fill_stages(system, block, first, period * load_from(system.widths, first)):
            return False
        factorize_fixed(system.stages.elimination, group.factors, group.row)
        for part in range(len(block)):
            solve_fixed(system.stages.elimination, group.factors, block[part])
        _fill_transfer(system, block, first, point)
    return True


@kernel
def _fill_stages(system: Collocation, block: Floats, first: int, durations: Lanes) -> bool:
    """The `factors` and right sides from interval `first` on. False if f is not finite."""
    group, states, divergence = system.group, system.model.states, spread(0.0)
    for cell in range(len(group.factors)):
        store(group.factors[cell], spread(system.stages.slopes[cell]))
    for part in range(len(block)):
        clear_lanes(block[part])
    for stage in range(STAGES):
        for i in range(states):
            store(group.model.points[i], load(group.nodes[(stage + 1) * states + i]))
        if any_lane(~evaluate_lanes(group.model, every_lane())):
            return False
        divergence = divergence + QUADRATURE[stage] * _add_jacobian(system, block, stage, durations)
        for i in range(states):
            row, reciprocal = stage * states + i, 1.0 / system.sizes[i]
            flow = durations * load(group.model.values[i])
            defect = flow - _combined(group.nodes, SLOPES[stage + 1], i)
            store(block[_response(row, i)], spread(-SLOPES[stage + 1, 0]))
            store(block[_response(row, states)], flow * reciprocal)
            store(block[_response(row, len(system.sizes) + 1)], defect * reciprocal)
    store(system.divergence[first:], divergence)
    return True


@kernel
def _add_jacobian(system: Collocation, block: Floats, stage: int, durations: Lanes) -> Lanes:
    """The terms in df/dz of one Gauss point. Returns the trace of df/dx times the duration."""
    model, group, trace = system.model, system.group, spread(0.0)
    for entry in range(len(model.rows)):
        row, column = model.rows[entry], model.columns[entry]
        slope = load(group.model.values[model.states + entry])
        value = durations * slope * system.entry_factors[entry]
        if column < model.states:
            add_to(group.factors[system.stages.places[stage, entry]], -value)
        else:
            store(block[_response(stage * model.states + row, column + 1)], value)
        if row == column:
            trace = trace + value
    return trace


@kernel
def _combined(nodes: Floats, weights: Floats, state: int) -> Lanes:
    """The sum of `weights` (NODE_COUNT,) times a state's rise from the first of a group's nodes."""
    total, states = spread(0.0), len(nodes) // NODE_COUNT
    for node in range(1, NODE_COUNT):
        total = total + weights[node] * (load(nodes[node * states + state]) - load(nodes[state]))
    return total


@kernel
def _fill_transfer(system: Collocation, block: Floats, first: int, point: Floats) -> None:
    """From a solved block, the transfers from `first` on, with the gaps to the next intervals.

    The last interval sets `last` instead.
    """
    group, (intervals, states, width) = system.group, system.transfer.shape
    for i in range(states):
        for column in range(width):
            total = spread(END_VALUE[0] if column == i else 0.0)
            for stage in range(STAGES):
                total += END_VALUE[stage + 1] * load(block[_response(stage * states + i, column)])
            for lane in range(LANES):
                system.transfer[first + lane, i, column] = lane_of(total, lane)
        rises, reciprocal = _combined(group.nodes, END_VALUE, i), 1.0 / system.sizes[i]
        for lane in range(LANES):
            interval, here, rise = first + lane, group.nodes[i, lane], lane_of(rises, lane)
            if interval + 1 < intervals:
                gap = here - point[(interval + 1) * NODE_COUNT * states + i] + rise
                system.transfer[interval, i, -1] += gap * reciprocal
            else:
                system.last[i] = here + rise


@kernel
def expand(system: Collocation, scaled: Floats, forcing: float, vector: Floats) -> None:
    """Fill `vector` (unknowns,) from its `scaled` mesh points and scalars (intervals states + q,).

    `forcing` is 1 for a Newton correction, and 0 for a direction along the solutions.
    """
    states, start, nodes = system.model.states, scalar_start(system), system.group.nodes
    scalars, causes = scaled[len(system.widths) * states :], system.group.causes
    for k in range(len(scalars)):
        vector[start + k] = scalars[k] * system.sizes[states + k - 1] if k else scalars[k]
        store(causes[states + k], spread(scalars[k]))
    store(causes[states + len(scalars)], spread(forcing))
    for index in range(len(system.blocks)):
        block = system.blocks[index]
        gather(scaled[index * LANES * states :], causes[:states])
        for i in range(states):
            store(nodes[i], load(causes[i]) * system.sizes[i])
            for row in range(i, STAGES * states, states):
                change = spread(0.0)
                for part in range(len(block)):
                    for k in range(TOGETHER):
                        change += load(causes[part * TOGETHER + k]) * load(block[part, row, k])
                store(nodes[states + row], change * system.sizes[i])
        scatter(nodes, vector[index * LANES * len(nodes) :])


def expanded(system: Collocation, scaled: Floats, forcing: float) -> Floats:
    """`expand`, for Python."""
    vector = np.empty(scalar_start(system) + system.transfer.shape[2] - system.model.states - 1)
    compiled(expand, "the crossings of cycles", is_brief=True)(
        system, np.ascontiguousarray(scaled), forcing, vector
    )
    return vector
