# A thin front to CMake that also installs what is missing.
PYTHON := .venv/bin/python
SYSTEM_PYTHON := $(firstword $(wildcard /usr/bin/python3) python3)
JOBS ?= $(shell nproc)
export OMP_NUM_THREADS := 1

.PHONY: build demo test sweep bench sanitize fuzz configure

build: configure
	cmake --build build -j $(JOBS) --target flamebrush

demo: build
	build/bin/flamebrush run pipelines/demo.yaml --output results/demo

test: configure .venv/ready
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure
	$(PYTHON) -m pytest -n $(JOBS)

# Kills each command, and fills its disk, at every one of its writes. `make test` takes a sample.
sweep: build .venv/ready
	cmake --build build -j $(JOBS) --target faults
	FLAMEBRUSH_SWEEP=all $(PYTHON) -m pytest -n $(JOBS) -rP tests/accidents/test_sweep.py

# Cases that OpenFOAM itself writes. It takes 490 MB to install.
.PHONY: check-openfoam
check-openfoam: build .venv/ready
	@sh cmake/install-packages.sh tests/io/openfoam-packages.txt
	$(PYTHON) -m pytest -n $(JOBS) tests/io/against_openfoam.py

# `make bench ONLY=filter` runs benchmarks/bench_filter.py alone.
bench: build .venv/ready build/peers/ready
	cmake --build build -j $(JOBS) --target benchmarks
	set -e; for script in benchmarks/bench_$(or $(ONLY),*).py; do $(PYTHON) $$script; done

# The tests under ASan and UBSan. Python must preload the runtime to load our libraries. Leaks are sought in the
# unit tests alone, since Open MPI and Python keep memory to the end.
sanitize: export FLAMEBRUSH_BUILD := $(CURDIR)/build-sanitize
sanitize: export UBSAN_OPTIONS := print_stacktrace=1
sanitize: .venv/ready
	cmake -S . -B build-sanitize -G Ninja --log-level=WARNING -DFLAMEBRUSH_SANITIZE=ON -DCMAKE_BUILD_TYPE=None
	cmake --build build-sanitize -j $(JOBS)
	ctest --test-dir build-sanitize -j $(JOBS) --output-on-failure
	ASAN_OPTIONS=detect_leaks=0 $(PYTHON) -m pytest -n $(JOBS) --ignore tests/apps
	ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD="$$(c++ -print-file-name=libasan.so) $$(c++ -print-file-name=libstdc++.so)" \
	  $(PYTHON) -m pytest -n $(JOBS) tests/apps

.PHONY: deb check-install
deb: build
	cmake --build build -j $(JOBS) --target flamebrush_library
	cd build && cpack

# Every way of installing, in turn. It needs FLAMEBRUSH_TEST_DATA, and builds the committed HEAD.
check-install: build .venv/ready
	cmake --build build -j $(JOBS) --target flamebrush_library
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) FLAMEBRUSH_NO_SKIPS=1 $(PYTHON) -m pytest tests/install/check_routes.py

fuzz:
	@sh cmake/install-packages.sh tests/fuzz/debian-packages.txt
	$(MAKE) -f tests/fuzz/Makefile -j $(JOBS)

configure:
	@sh cmake/install-packages.sh
	cmake -S . -B build -G Ninja --log-level=WARNING $(CMAKE_FLAGS)

.venv/ready: tests/requirements.txt | configure
	$(SYSTEM_PYTHON) -m venv .venv
	$(PYTHON) -m pip install --quiet -r tests/requirements.txt
	touch $@

# The benchmarks' peers pin other versions than the tests do.
build/peers/ready: benchmarks/requirements.txt | configure
	$(SYSTEM_PYTHON) -m venv build/peers
	build/peers/bin/python -m pip install --quiet -r benchmarks/requirements.txt
	touch $@
