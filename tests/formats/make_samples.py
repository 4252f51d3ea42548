"""Has a released program write samples of its formats: python make_samples.py PROGRAM NEW_FOLDER

release_1 is from the first release, commit d570879. Samples are never made again.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

STUDIES = Path(__file__).resolve().parent / "studies"


def command(program, name, *arguments):
    return [program, name, "--threads", "1", *arguments]


def kill_when(is_time, arguments):
    with subprocess.Popen(arguments) as process:
        while not is_time() and process.poll() is None:
            pass
        process.kill()
    assert process.returncode == -9, "it finished first; try again"


def n_states(folder):
    return len(list(Path(folder).glob(".checkpoint/[!.]*.state")))


def main(program, target):
    shutil.copytree(STUDIES, target)
    os.chdir(target)
    simulate = command(program, "simulate", "case.yaml", "--output")
    subprocess.run([*simulate, "whole"], check=True)
    kill_when(lambda: n_states("simulation/flame_surface_density") >= 3, [*simulate, "simulation"])

    def run(name, output):
        return command(
            program, "run", f"{name}.yaml", "--input", "simulation/snapshots.h5", "--output", output
        )

    subprocess.run(run("unchanged", "whole/stored"), check=True)
    kill_when(lambda: n_states("stored") >= 4, run("unchanged", "stored"))
    kill_when(lambda: n_states("stored_corrected") >= 2, run("corrected", "stored_corrected"))
    subprocess.run(run("pictures", "finished"), check=True)

    for record in Path("finished/run.json"), Path("finished/report.html"):
        record.write_text(record.read_text().replace(f"{Path.cwd()}/", ""))
    for table in Path("whole").glob("*/*.csv"):
        if table.stat().st_size > 5000:
            continue
        (Path("expected") / table.parent.name).mkdir(parents=True, exist_ok=True)
        table.rename(Path("expected") / table.parent.name / table.name)
    shutil.rmtree("whole")
    for study in STUDIES.iterdir():
        Path(study.name).unlink()


if __name__ == "__main__":
    main(*sys.argv[1:])
