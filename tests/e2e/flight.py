"""Pieces of flocking scenes."""

import numpy as np

from harness import ROOT

SWARMS, ARENA = ROOT / "scenarios/swarm", ROOT / "scenarios/forage/arena.json"


def places(shot):
    return np.stack([shot.x, shot.y, shot.z], axis=-1)


def velocities(shot):
    return np.stack([shot.vx, shot.vy, shot.vz], axis=-1)


def distance(a, b):
    return np.linalg.norm(np.subtract(a, b), axis=-1)
