"""The benchmark's models, as text and as NumPy functions, with their reference values.

The special points of equilibria and the ends of the Hopf curve come from Newton's method in 40
digits, and those of cycles from multiple shooting.
"""

import re

import numpy as np

import continuation as ct
from benchmarks.checks import Found

HH_WINDOW = {"I": (0.0, 200.0)}
HH_PLANE = {"I": (-60.0, 250.0), "VK": (-100.0, -40.0)}
HH_EQUATIONS = {
    "V": "I - gNa*m**3*h*(V - VNa) - gK*n**4*(V - VK) - gL*(V - VL)",
    "m": "0.1*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m",
    "h": "0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))",
    "n": "0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125*exp(-(V + 65)/80)*n",
}
HH_PARAMETERS = {"I": 0, "VK": -77, "gNa": 120, "gK": 36, "gL": 0.3, "VNa": 50, "VL": -54.4}
HH_REST = {
    "V": -64.99972243373458,
    "m": 0.052934217620863984,
    "h": 0.5961110463468279,
    "n": 0.31768116757978115,
}
HH_HOPF_POINTS = (Found("hopf", 9.779337995393126), Found("hopf", 154.526333665808))
HH_CYCLE_POINTS = (
    Found("cycle_fold", 7.84624712019),
    Found("period_doubling", 7.84923739785),
    Found("period_doubling", 7.92167767573),
    Found("cycle_fold", 7.92168549435),
    Found("cycle_fold", 6.26422127451),
)
HH_UPPER_HOPF_ENDS = (
    Found("end", 250.0, -98.25984161360392),
    Found("end", -60.0, -41.36014727634093),
)

BRATU_WINDOW = {"lam": (0.5, 4.0)}
BRATU_STATES = 100
BRATU_FOLD = Found("fold", 3.513651506258938)
BRATU_THETA = 1.0335694620  # solves theta = sqrt(2 lam) cosh(theta/4) at lam = 0.5


def hodgkin_huxley() -> ct.System:
    return ct.System(HH_EQUATIONS, parameters=HH_PARAMETERS, initial=HH_REST)


def unseen_hodgkin_huxley(serial: int) -> ct.System:
    """A model that shares no cached term with any other: its states have new names.

    One constant also differs, by far too little to move the special points.
    """
    equations = {
        f"{state}{serial}": re.sub(r"\b[Vmhn]\b", rf"\g<0>{serial}", text).replace(
            "0.07*", f"{0.07 + serial * 1e-16!r}*"
        )
        for state, text in HH_EQUATIONS.items()
    }
    initial = {f"{state}{serial}": value for state, value in HH_REST.items()}
    return ct.System(equations, parameters=HH_PARAMETERS, initial=initial)


def hodgkin_huxley_rhs(z: np.ndarray) -> np.ndarray:
    """At z = (V, m, h, n, I), or at each column of z."""
    v, m, h, n, current = z
    am = 0.1 * (v + 40) / (1 - np.exp(-(v + 40) / 10))
    an = 0.01 * (v + 55) / (1 - np.exp(-(v + 55) / 10))
    return np.array(
        [
            current - 120 * m**3 * h * (v - 50) - 36 * n**4 * (v + 77) - 0.3 * (v + 54.4),
            am * (1 - m) - 4 * np.exp(-(v + 65) / 18) * m,
            0.07 * np.exp(-(v + 65) / 20) * (1 - h) - h / (1 + np.exp(-(v + 35) / 10)),
            an * (1 - n) - 0.125 * np.exp(-(v + 65) / 80) * n,
        ]
    )


def bratu(states: int) -> ct.System:
    """u'' + lam exp(u) = 0 with u(0) = u(1) = 0, by central differences."""
    u = ["0", *(f"u{i}" for i in range(1, states + 1)), "0"]
    equations = {
        here: f"{(states + 1) ** 2}*({left} - 2*{here} + {right}) + lam*exp({here})"
        for left, here, right in zip(u, u[1:], u[2:], strict=False)
    }
    initial = dict(zip(equations, bratu_start(states), strict=True))
    return ct.System(equations, parameters={"lam": 0.5}, initial=initial)


def bratu_start(states: int) -> np.ndarray:
    """The lower solution of the continuous problem at lam = 0.5."""
    x = np.arange(1, states + 1) / (states + 1)
    return 2 * np.log(np.cosh(BRATU_THETA / 4) / np.cosh(BRATU_THETA / 2 * (x - 0.5)))


def bratu_rhs(z: np.ndarray) -> np.ndarray:
    """At z = (u, lam), or at each column of z."""
    u, lam = z[:-1], z[-1]
    return len(z) ** 2 * np.diff(u, 2, axis=0, prepend=0, append=0) + lam * np.exp(u)


def bratu_fold(states: int) -> Found:
    """On any grid, by marching from the left end: the greatest lam that has a solution."""
    from scipy.optimize import brentq, minimize_scalar

    def right_end(lam: float, slope: float) -> float:
        before, here = 0.0, slope / (states + 1)
        for _ in range(states):
            before, here = here, 2 * here - before - lam * np.exp(here) / (states + 1) ** 2
        return here

    best = minimize_scalar(
        lambda slope: -brentq(right_end, 1, 5, args=(slope,)), bounds=(2, 6), method="bounded"
    )
    return Found("fold", -best.fun)
