"""Runs the built programs, alone or under MPI."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("FLAMEBRUSH_BUILD", ROOT / "build")) / "bin"
# The sanitizers multiply time and memory, so limits on those do not hold.
SANITIZED = "ASAN_OPTIONS" in os.environ

# More ranks than cores must yield; naming the transports spares Open MPI its search for networks.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet"]
for key, value in {
    "mpi_yield_when_idle": "1",
    "pml": "ob1",
    "btl": "self,vader",
    "btl_vader_single_copy_mechanism": "none",
    "odls_base_sigkill_timeout": "0",
}.items():
    MPIRUN += ["--mca", key, value]


def command_line(program, *arguments, ranks=1):
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(BIN / program), *map(str, arguments)]


def run_program(program, *arguments, ranks=1, status=0, **options):
    """Runs a program of the build, checks its exit status and returns the finished process."""
    command = command_line(program, *arguments, ranks=ranks)
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False, **options)
    assert result.returncode == status, f"status {result.returncode}:\n{result.stdout}\n{result.stderr}"
    return result


def flamebrush(*arguments, **options):
    return run_program("flamebrush", *arguments, **options)
