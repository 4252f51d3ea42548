"""What the benchmarks share: timing, running the built programs, and printing a ratio."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build" / "bin"


def public_data() -> Path:
    """The folder of public test data."""
    return Path(os.environ.get("FLAMEBRUSH_TEST_DATA", ROOT.parent / "shared" / "data"))


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time [s] of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*measures: Callable[[], float], turns: int = 5) -> list[float]:
    """The least of each measure. They take turns, since the speed of a virtual machine drifts."""
    return [
        min(times) for times in zip(*([measure() for measure in measures] for _ in range(turns)), strict=True)
    ]


def output_of(program: str, *arguments: object) -> str:
    """The standard output of a program of the build."""
    command = [str(BIN / program), *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def report(work: str, peer: str, ours: float, theirs: float, target: str, unit: str = "s") -> None:
    """Prints how many times more the peer needs than we do."""
    print(f"{work}: {theirs / ours:.2f}x {peer} ({ours:.4g} against {theirs:.4g} {unit}; target {target})")


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Runs the parts that the command line names, or all, each in a temporary folder of its own."""
    for part in parts:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as temporary:
                part(Path(temporary))


def own_peak_bytes() -> int:
    """This process's peak resident size. getrusage would give the parent's if that is higher."""
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
