"""Runs the main job in an empty folder from each way of installing. `make check-install` runs this file.

The routes through git build the committed HEAD. pip's take the flags of build/, so that the compiler cache
serves them.
"""

import os
import shutil
import subprocess
import sys

import pytest
from support.programs import BIN, MPIRUN, ROOT
from support.studies import read_table

BUILD = BIN.parent
EXAMPLES = ROOT / "apps/examples"
WERROR = "-DFLAMEBRUSH_WERROR=" + (
    "ON" if "FLAMEBRUSH_WERROR:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text() else "OFF"
)
ENVIRONMENT = {**os.environ, "CXX": "c++", "CMAKE_ARGS": WERROR, "CMAKE_GENERATOR": "Ninja"}
for variable in ["PYTHONPATH", "FLAMEBRUSH_PYTHON"]:
    ENVIRONMENT.pop(variable, None)


def call(*command, cwd=None, **variables):
    words = [str(word) for word in command]
    options = {"env": {**ENVIRONMENT, **variables}, "text": True, "capture_output": True}
    result = subprocess.run(words, cwd=cwd, check=False, **options)
    assert result.returncode == 0, f"{' '.join(words)}\n{result.stdout}\n{result.stderr}"
    return result.stdout


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "empty").mkdir()
    return tmp_path / "empty"


def check_main_job(command, data, empty):
    assert str(ROOT) not in call(command, "list", "pipelines")
    call(command, "run", "wsr_error", "--input", data / "lifted_h2", cwd=empty)
    scores = read_table(empty / "results/wsr_error/water_rate.csv")["E"]
    assert scores[:2] == pytest.approx([0.2422, 0.8607], rel=0.002)


def check_host(host, empty, **variables):
    call(*MPIRUN, "-n", 2, host, EXAMPLES / "host_study.yaml", host.name, cwd=empty, **variables)
    assert list(read_table(empty / host.name / "state.csv")["count"]) == [25 * 18 * 11] * 36


def check_pip_install(requirement, data, empty):
    environment = empty.parent / "environment"
    call(sys.executable, "-m", "venv", environment)
    call(environment / "bin/pip", "install", requirement, cwd=empty)
    check_main_job(environment / "bin/flamebrush", data, empty)
    script = (
        "import flamebrush, sys; print(flamebrush.run('wsr_error', input=sys.argv[1])['water_rate']['E'][0])"
    )
    score = call(environment / "bin/python", "-c", script, data / "lifted_h2", cwd=empty)
    assert float(score) == pytest.approx(0.2422, rel=0.002)
    assert list(environment.glob("lib/*/site-packages/flamebrush/py.typed"))


def test_debian_package(data, empty, tmp_path):
    """Unpacked instead of installed, to leave the system alone; apt checks that it could be installed."""
    call("cpack", "-B", tmp_path, cwd=BUILD)
    (package,) = tmp_path.glob("flamebrush_*.deb")
    assert "libhdf5-openmpi" in call("dpkg-deb", "--field", package, "Depends")
    call("apt-get", "install", "--simulate", "--no-install-recommends", package)
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_main_job(tmp_path / "root/usr/bin/flamebrush", data, empty)


def test_wheel(data, empty, tmp_path):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    check_pip_install(next(tmp_path.glob("flamebrush-*.whl")), data, empty)


def test_pip_from_git(data, empty):
    check_pip_install(
        f"git+{ROOT.as_uri()}@{call('git', '-C', ROOT, 'rev-parse', 'HEAD').strip()}", data, empty
    )


@pytest.fixture
def prefix(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first place")
    return shutil.move(tmp_path / "first place", tmp_path / "moved")


def test_find_package(data, empty, prefix, tmp_path):
    build = tmp_path / "build"
    call(
        "cmake", "-S", prefix / "share/doc/flamebrush/examples", "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}"
    )
    call("cmake", "--build", build)
    check_main_job(build / "extended_command", data, empty)
    check_host(build / "fortran_host", empty)
    check_host(build / "cpp_host", empty)


def test_pkg_config(empty, prefix):
    folder = next(prefix.rglob("pkgconfig"))
    module = call("pkg-config", "--variable=fortran_module", "flamebrush", PKG_CONFIG_PATH=folder).strip()
    flags = call("pkg-config", "--cflags", "--libs", "flamebrush", PKG_CONFIG_PATH=folder).split()
    call("cc", "-std=c99", "-pedantic-errors", EXAMPLES / "host.c", *flags, "-lm", cwd=prefix)
    call("mpifort", module, EXAMPLES / "host.f90", *flags, "-o", "host", cwd=prefix)
    check_host(prefix / "host", empty, LD_LIBRARY_PATH=folder.parent)


def test_fetch_content(data, empty, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "project/examples")
    (tmp_path / "project/CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.25)
        project(host LANGUAGES C CXX Fortran)
        include(FetchContent)
        FetchContent_Declare(flamebrush GIT_REPOSITORY {ROOT.as_uri()}
                             GIT_TAG {call("git", "-C", ROOT, "rev-parse", "HEAD").strip()})
        FetchContent_MakeAvailable(flamebrush)
        add_subdirectory(examples)
    """)
    build = tmp_path / "build"
    call("cmake", "-S", tmp_path / "project", "-B", build, WERROR)
    call("cmake", "--build", build)
    check_main_job(build / "examples/extended_command", data, empty)
    check_host(build / "examples/fortran_host", empty)
