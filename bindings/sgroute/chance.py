"""Random numbers for building an experiment. Each use has a stream of its own, so that changing
the traffic, say, leaves the topology as it was."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    TOPOLOGY = 1
    TRAFFIC = 2
    BATTERIES = 3


def generator(seed: int, stream: Stream, number: int = 0) -> np.random.Generator:
    return np.random.default_rng([stream, number, seed])
