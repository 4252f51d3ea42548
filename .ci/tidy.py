"""Run clang-tidy on every C++ file, or on those under the given paths, skipping what has passed before.

A pass is remembered under a hash of the checks, the flags, the file and the project headers it includes.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "flamebrush-tidy"
INCLUDE = re.compile(r'^#\s*include\s+"([^"]+)"', re.MULTILINE)
# Clang cannot read the precompiled header of GCC.
PRECOMPILED = re.compile(r" -include .*?cmake_pch\.hxx\S*")


def project_files(source: Path) -> list[Path]:
    """The source and every project file that it includes, directly or not."""
    found = [source]
    for file in found:
        for name in INCLUDE.findall(file.read_text()):
            for folder in (file.parent, ROOT / "src", ROOT / "include", ROOT / "tests"):
                if (folder / name).is_file() and folder / name not in found:
                    found.append(folder / name)
    return found


def passes(entry: dict[str, str], tool: str) -> bool:
    source = Path(entry["file"])
    flags = shlex.split(PRECOMPILED.sub("", entry["command"]))[1:-4]  # Less the compiler, -o and -c.
    parts = [tool, *flags, *(file.read_text() for file in project_files(source))]
    marker = CACHE / hashlib.sha256("\0".join(parts).replace(str(ROOT), "").encode()).hexdigest()
    if marker.exists():
        return True
    # Warnings are the compiler's job. One SIMD target is enough, since all share their source.
    flags += ["-w", "-DHWY_COMPILE_ONLY_STATIC"]
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
    if "Unity" in source.parts:
        command.append(r"--header-filter=/(src|include/flamebrush|tests)/.*\.[ch]pp$")
    result = subprocess.run(
        [*command, str(source), "--", *flags], capture_output=True, text=True, check=False
    )
    if result.returncode == 0:
        marker.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    version = subprocess.run(["clang-tidy", "--version"], capture_output=True, text=True, check=True).stdout
    tool = version + (ROOT / ".clang-tidy").read_text()
    wanted = sys.argv[1:] or [""]
    entries = [
        entry
        for entry in json.loads((BUILD / "compile_commands.json").read_text())
        if entry["file"].endswith((".cpp", "_cxx.cxx")) and any(path in entry["file"] for path in wanted)
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        n_failed = sum(not ok for ok in pool.map(lambda entry: passes(entry, tool), entries))
    print(f"clang-tidy: {len(entries)} files, {n_failed} with findings")
    return 1 if n_failed else 0


if __name__ == "__main__":
    sys.exit(main())
