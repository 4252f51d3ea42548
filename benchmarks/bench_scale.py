"""How the well-stirred-reactor study scales with ranks, size and snapshots, and beyond the memory.

Arguments pick parts: ranks, growth, large, traffic. `large` needs 12 GB of disk in the temporary folder.
"""

import math
import os
from pathlib import Path

from harness import report, run_parts
from hydrogen import Timed, generate, run_wsr

WIDTHS = [8, 16]
CUBE = (256, 256, 256)


def fastest(dataset: Path, *options: object, ranks: int = 1, repeats: int = 2) -> Timed:
    runs = [run_wsr(dataset, dataset / "results", WIDTHS, *options, ranks=ranks) for _ in range(repeats)]
    return min(runs, key=lambda run: run.seconds)


def ranks(folder: Path) -> None:
    cube = generate(folder / "cube", CUBE)
    os.sync()  # Writing the data back would take part of the second core.
    # In turns, since the speed of a virtual machine drifts.
    turns = [
        [fastest(cube, "--threads", n, ranks=n_ranks, repeats=1) for n, n_ranks in ((1, 1), (2, 1), (1, 2))]
        for _ in range(3)
    ]
    one, threaded, two = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
    report("256^3 on two threads", "one", threaded.seconds, one.seconds, "1.7x")
    report("256^3 on two ranks, whole process", "one", two.seconds, one.seconds, "1.6x")
    inside = [run.record["timings"]["total"] for run in (two, one)]
    report("256^3 on two ranks, after MPI has started", "one", inside[0], inside[1], "1.6x")
    for activity in ("kinetics", "filtering", "storing", "reading"):
        seconds = [run.record["timings"][activity] for run in (one, threaded, two)]
        print(
            "  {}: {:.2f} s alone, {:.2f} s on two threads, {:.2f} s on two ranks".format(activity, *seconds)
        )


def growth(folder: Path) -> None:
    base = fastest(generate(folder / "base", (160, 160, 160))).seconds
    larger = fastest(generate(folder / "larger", (400, 320, 320)), repeats=1).seconds
    longer = fastest(generate(folder / "longer", (160, 160, 160), 10), repeats=1).seconds
    print(f"time per cell at ten times 160^3: {larger / base / 10:.2f}x (target 1.3x at most)")
    print(f"time per cell at ten times the snapshots: {longer / base / 10:.2f}x (target 1.3x at most)")


def large(folder: Path) -> None:
    shape = (1024, 512, 512)
    small = fastest(generate(folder / "cube", CUBE)).seconds / math.prod(CUBE)
    run = fastest(generate(folder / "large", shape), "--memory", "8GiB", repeats=1)
    used = run.record["resources"]
    per_cell = run.seconds / math.prod(shape)
    print(
        f"1024x512x512 in 8 GiB: {run.seconds:.1f} s, {per_cell * 1e9:.0f} ns a cell, "
        f"{per_cell / small:.2f}x the {small * 1e9:.0f} ns of 256^3 in memory (target 2x at most); "
        f"peak resident {used['peak_resident_bytes'] / 2**30:.2f} GiB, "
        f"scratch {used['planned_scratch_bytes'] / 2**30:.2f} GiB"
    )


def traffic(folder: Path) -> None:
    """What the first of 8 ranks sends, for the cost model."""
    shape = (128, 128, 128)
    used = fastest(generate(folder / "cube", shape), "--threads", 1, ranks=8, repeats=1).record["resources"]
    own_cells = math.prod(shape) / 8
    print(
        f"128^3 on 8 ranks, two widths: {used['bytes_sent'] / own_cells:.0f} bytes sent for each own cell, "
        f"in {used['messages_sent']} messages; {used['planned_memory_bytes'] / 2**20:.0f} MiB planned a rank"
    )


if __name__ == "__main__":
    run_parts(ranks, growth, large, traffic)
