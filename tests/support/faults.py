"""Runs the real command with a fault planted at one of its writes. See accidents/faults.cpp."""

import contextlib
import os
import signal
import subprocess

from support.programs import BIN, SANITIZED, command_line


def faulty_command(root, *arguments, ranks=1, **plan):
    """`plan` holds the settings in lower case and without FAULT_, and `kind` for FAULT itself."""
    settings = {"FAULT" if key == "kind" else f"FAULT_{key.upper()}": value for key, value in plan.items()}
    settings |= {"FAULT_ROOT": root, "LD_PRELOAD": BIN / "libfaults.so"}
    if SANITIZED:
        settings["ASAN_OPTIONS"] = os.environ["ASAN_OPTIONS"] + ":verify_asan_link_order=0"
    command = command_line("flamebrush", *arguments, ranks=ranks)
    program = command.index(str(BIN / "flamebrush"))
    return [
        *command[:program],
        "env",
        *(f"{key}={value}" for key, value in settings.items()),
        *command[program:],
    ]


def run_faulty(root, *arguments, **plan):
    command = faulty_command(root, *arguments, **plan)
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)


def calls_of(root, *arguments, ranks=1):
    """Runs the command to its end, and returns each rank's calls."""
    log = root.parent / "calls"
    result = run_faulty(root, *arguments, ranks=ranks, log=log)
    assert result.returncode == 0, result.stderr
    return [(root.parent / f"calls{rank}").read_text().splitlines() for rank in range(ranks)]


def nth_call(calls, count, kind, ending):
    """The number of the count-th call of a kind on a path with this ending."""
    numbers = [n + 1 for n, call in enumerate(calls) if call.startswith(kind) and call.endswith(ending)]
    return numbers[count - 1]


@contextlib.contextmanager
def suspended(root, *arguments, **plan):
    """A job that stands still before one of its calls, until it gets SIGCONT. It is killed at the end."""
    command = faulty_command(root, *arguments, kind="stop", **plan)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]), process.stderr.read()
            yield process
        finally:
            process.send_signal(signal.SIGKILL)
