"""The normal form of a Hopf point on a branch."""

from continuation.curves.lyapunov import NormalForm, first_lyapunov, make_normal_form
from continuation.curves.model import Model, evaluate_model, make_model
from continuation.engine.jit import compiled, kernel
from continuation.model.field import VectorField
from continuation.results.arrays import Complexes, Floats

# The coefficient counts as zero if an oscillation as large as the states would feel no more.
NEGLIGIBLE_GROWTH = 1e-13


def hopf_normal_form(
    field: VectorField, point: Floats, scale: Floats, omega: float
) -> tuple[float, Complexes]:
    """The first Lyapunov coefficient, and the critical eigenvector."""
    form = make_normal_form(field)
    run = compiled(_lyapunov_at, "the Hopf normal form")
    return run(make_model(field), form, point, scale, omega), form.vectors[0]


@kernel
def _lyapunov_at(
    model: Model, form: NormalForm, point: Floats, scale: Floats, omega: float
) -> float:
    evaluate_model(model, point)
    coefficient = first_lyapunov(model, form, scale, omega)
    reach = 0.0
    for i in range(model.states):
        reach = max(reach, abs(form.vectors[0, i]) / scale[i])
    return 0.0 if abs(coefficient) < NEGLIGIBLE_GROWTH * reach * reach else coefficient
