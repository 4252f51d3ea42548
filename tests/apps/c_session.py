"""The C API through ctypes. Run under MPI, it plays a host with odd blocks, then hosts with mistakes."""

import ctypes
import json
import os
import sys
from pathlib import Path

import numpy as np
from support.programs import BIN

LIBRARY = ctypes.CDLL(str(BIN.parent / "lib/libflamebrush.so"))
LIBRARY.flamebrush_message.restype = ctypes.c_char_p
NO_MPI = -1
SHAPE = (13, 10, 7)
AXES = [np.cumsum(1e-4 * 1.05 ** np.arange(13)), np.arange(10) * 1e-4, np.arange(7) * 2e-4]


def triple(values):
    return (ctypes.c_int64 * 3)(*values)


def address(array):
    return ctypes.c_void_p(array.ctypes.data)


class Session:
    def __init__(self, pipeline, output, communicator=NO_MPI, every=1, options=""):
        self.handle = ctypes.c_void_p()
        self.arrays = {}
        texts = os.fsencode(pipeline), os.fsencode(output)
        self.status = LIBRARY.flamebrush_create(
            ctypes.byref(self.handle), *texts, communicator, ctypes.c_int64(every), options.encode()
        )

    def set_grid(self, axes=AXES, periodic=(0, 1, 1)):
        flags = (ctypes.c_int * 3)(*periodic)
        return LIBRARY.flamebrush_set_grid(self.handle, triple(map(len, axes)), *map(address, axes), flags)

    def set_block(self, first, count):
        return LIBRARY.flamebrush_set_block(self.handle, triple(first), triple(count))

    def add_array(self, name, array, options=""):
        self.arrays[name] = array
        strides = triple(stride // array.itemsize for stride in array.strides)
        return LIBRARY.flamebrush_add_array(
            self.handle, name.encode(), address(array), array.itemsize, strides, options.encode()
        )

    def step(self, step):
        return LIBRARY.flamebrush_step(self.handle, ctypes.c_int64(step), ctypes.c_double(step * 1e-3))

    def finish(self):
        return LIBRARY.flamebrush_finish(self.handle)

    def message(self):
        return LIBRARY.flamebrush_message(self.handle).decode()

    def __del__(self):
        LIBRARY.flamebrush_destroy(self.handle)


def fields(step):
    """T and rho in the cells, and the velocity on the faces."""
    random = np.random.default_rng(step)
    values = {"T": 300 + 1000 * random.random(SHAPE), "rho": 1 + random.random(SHAPE, np.float32)}
    for axis, name in enumerate(["u_x", "u_y", "u_z"]):
        values[name] = random.normal(size=SHAPE + np.eye(3, dtype=int)[axis])
    return values


def add_fields(session, step, first=(0, 0, 0), count=SHAPE):
    """Each among NaN ghosts, with x or z fastest by turns."""
    for index, (name, values) in enumerate(fields(step).items()):
        extents = np.add(count, values.shape) - SHAPE
        own = values[tuple(map(slice, first, first + extents))]
        padded = np.array(np.pad(own, 1, constant_values=np.nan), order="CF"[index % 2])
        session.add_array(name, padded[1:-1, 1:-1, 1:-1], f"staggered: {name[2]}" if "_" in name else "")


def play_hosts(pipeline, folder):
    mpi = ctypes.CDLL("libmpi.so", ctypes.RTLD_GLOBAL)
    mpi.MPI_Init(None, None)
    rank = int(os.environ["OMPI_COMM_WORLD_RANK"])
    world = 0
    # No rows or columns of blocks, one block a single plane, and a first rank without cells.
    blocks = [
        ((0, 0, 0), (0, 0, 0)),
        ((0, 0, 0), (1, 10, 7)),
        ((1, 0, 0), (12, 3, 7)),
        ((1, 3, 0), (12, 7, 7)),
    ]

    def play(name, block=None, axes=AXES, every=1, last_touch=lambda session: None):
        """Only the last rank departs from the good description."""
        odd = rank == 3
        session = Session(pipeline, folder / name, world, every if odd else 1)
        session.set_grid(axes if odd else AXES)
        session.set_block(*(block if odd and block else blocks[rank]))
        statuses = []
        for step in range(2):
            add_fields(session, step, *blocks[rank])
            if odd:
                last_touch(session)
            statuses.append(session.step(step))
        outcomes[name] = [statuses + [session.finish()], session.message()]
        return session

    outcomes = {}
    play("overlap", block=((1, 2, 0), (12, 8, 7)))
    play("gap", block=((1, 4, 0), (12, 6, 7)))
    play("outside", block=((2, 3, 0), (12, 7, 7)))
    play("grid", axes=[2 * axis for axis in AXES])
    play("every", every=2)
    play("extra", last_touch=lambda session: session.add_array("p", session.arrays["T"]))
    session = play("good")
    outcomes["no communicator"] = [[Session(pipeline, folder, 12345).status], ""]
    mpi.MPI_Finalize()
    outcomes["finalized"] = [[session.step(2)], session.message()]
    (folder / f"{rank}.json").write_text(json.dumps(outcomes))


if __name__ == "__main__":
    play_hosts(sys.argv[1], Path(sys.argv[2]))
