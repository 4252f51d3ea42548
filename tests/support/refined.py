"""Refined plotfiles whose levels follow a rule, and whose cells hold a formula's values or means."""

import itertools

import numpy as np
from support.datasets import write_plotfile


def blocks_where(rule, lengths, shape, n_levels, block=8):
    """By level, the blocks for whose centres `rule(level, *centre)` holds, with all of level 0."""
    levels = []
    for level in range(n_levels):
        cells = np.array(shape) << level
        corners = np.array(list(itertools.product(*(range(0, n, block) for n in cells))))
        ends = np.minimum(corners + block, cells)
        keep = rule(level, *((corners + ends) / 2 / cells * lengths).T) if level else np.ones(len(ends), bool)
        levels.append(list(zip(corners[keep], ends[keep], strict=True)))
        if level:
            parents = {tuple(begin // block) for begin, _ in levels[-2]}
            assert {tuple(begin // (2 * block)) for begin, _ in levels[-1]} <= parents, "not nested"
    return levels


def write_refined(folder, lengths, shape, levels, fields, means=False):
    """`fields(*points)` maps names to values. With `means`, cells hold their means, by Gauss's rule."""

    def sample(level, *centres):
        if not means:
            return fields(*centres)
        reach = np.array(lengths) / shape / 2**level / 12**0.5
        parts = [
            fields(*(x + side * r for x, side, r in zip(centres, sides, reach, strict=True)))
            for sides in itertools.product((-1, 1), repeat=len(shape))
        ]
        return {name: np.mean([part[name] for part in parts], axis=0) for name in parts[0]}

    return write_plotfile(folder, [0.0] * len(shape), lengths, shape, levels, sample)
