"""Builds and runs AUTO-07p as Debian ships it: object files to link a model against."""

import os
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from time import perf_counter

from benchmarks.checks import Answer, Found

LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"), "lib")
SOURCES = Path(__file__).parent / "fortran"
RAM_DISK = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
ABSENT = "AUTO-07p was not found, so it is left out. On Debian: apt install auto-07p gfortran."

Constants = Mapping[str, object]
COMMON: Constants = {
    "JAC": 1,  # the Jacobian is analytic
    "ILP": 1,  # detect folds
    "ISP": 2,  # and all other special points, with stability
    "MXBF": 0,
    "EPSL": 1e-7,
    "EPSU": 1e-7,
    "EPSS": 1e-5,
    "ITMX": 20,
    "ITNW": 8,
    "NWTN": 8,
    "DSMIN": 1e-8,
    "NMX": 100_000,
    "NPR": 100_000,  # store special points only
    "IID": 0,  # no diagnostics
}
# By AUTO's type code. A Bautin point on a Hopf curve is -32.
KINDS = {
    1: "branch_point",
    2: "fold",
    3: "hopf",
    5: "cycle_fold",
    6: "cycle_branch_point",
    7: "period_doubling",
    8: "torus",
    -9: "no_convergence",
    -31: "bogdanov_takens",
    -32: "bautin",
    -33: "zero_hopf",
    -39: "no_convergence",
}


def available() -> bool:
    return (LIBRARY / "main.o").exists() and shutil.which("gfortran") is not None


def version() -> str:
    package = _first_line("dpkg-query", "--show", "--showformat=${Version}", "auto-07p")
    compiler = _first_line("gfortran", "-dumpfullversion")
    return f"AUTO-07p {package if 'AUTO_DIR' not in os.environ else ''} with gfortran {compiler}"


def _first_line(*command: str) -> str:
    if shutil.which(command[0]) is None:
        return ""
    return subprocess.run(command, capture_output=True, text=True).stdout.partition("\n")[0]


class Program:
    """One model, linked with AUTO in a folder of its own."""

    def __init__(self, model: str, folder: Path) -> None:
        self.source, self.folder = SOURCES / f"{model}.f90", folder
        folder.mkdir()
        self.compile()

    def compile(self) -> float:
        """Returns the seconds that compiling and linking took."""
        objects = sorted(LIBRARY.glob("*.o"))
        return self._timed(["gfortran", "-O2", "-fopenmp", self.source, *objects, "-o", "model"])

    def run(self, constants: Constants) -> float:
        """Returns the seconds that the whole process took."""
        lines = (f"{name}={value!r}\n" for name, value in {**COMMON, **constants}.items())
        (self.folder / "fort.2").write_text("".join(lines))
        for output in ("fort.7", "fort.8", "fort.9"):  # AUTO exits with 0 even if it wrote none
            (self.folder / output).unlink(missing_ok=True)
        return self._timed([self.folder / "model"])

    def net_time(self, constants: Constants) -> float:
        """The seconds of a run, less those of one that stops at its first point."""
        start_up = self.run({**constants, "NMX": 1})
        return self.run(constants) - start_up

    def keep_for_restart(self) -> None:
        shutil.copy(self.folder / "fort.8", self.folder / "fort.3")

    def answer(self, with_end: bool = False) -> Answer:
        """What the last run found. `with_end` adds where a curve in two parameters stopped."""
        lines = (line.split() for line in (self.folder / "fort.7").read_text().splitlines())
        rows = [fields for fields in lines if fields and fields[0] != "0"]
        found = [Found(KINDS[int(row[2])], float(row[4])) for row in rows if int(row[2]) in KINDS]
        if with_end:
            found.append(Found("end", float(rows[-1][4]), float(rows[-1][-1])))
        return Answer(len(rows), found)

    def _timed(self, command: Sequence[str | Path]) -> float:
        start = perf_counter()
        subprocess.run(
            command,
            cwd=self.folder,
            check=True,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        return perf_counter() - start
