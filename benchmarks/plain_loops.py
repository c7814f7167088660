"""The kernels that use `solvers/vectors.py` most, as the quickest plain loops that were found."""

import numpy as np

from harvest_core.solvers.vectors import LANES
from harvest_core.support.jit import kernel, kernel_part


@kernel_part
def carry_back(period, substeps, start, total, stage):
    keep, behind = period.keep[start:], period.behind[start:]
    ahead, earned = period.ahead[start:], period.earned[start:]
    # A lane's next node is `lanes` further on. With unsigned indices LLVM sees that, and uses SIMD.
    size, lanes, one = np.uint64(stage.size), np.uint64(LANES), np.uint64(1)
    for _ in range(substeps):
        for k in range(size):
            stage[k], total[k] = total[k], 0.0
        for weight in period.weights:
            for k in range(lanes):
                stage[k] = keep[k] * stage[k] + earned[k]
            for k in range(lanes, size):
                stage[k] = keep[k] * stage[k] + earned[k] + behind[k] * stage[k - lanes]
            for k in range(size - lanes, size):
                total[k] += weight * stage[k]
            for done in range(lanes, size):
                k = size - one - done
                stage[k] += ahead[k] * stage[k + lanes]
                total[k] += weight * stage[k]


@kernel_part
def carry_ahead(period, substeps, mass, stage):
    size, lanes, one = np.uint64(stage.size), np.uint64(LANES), np.uint64(1)
    for first in range(0, mass.size, stage.size):
        keep, behind, total = period.keep[first:], period.behind[first:], mass[first:]
        ahead = period.ahead[first:]
        for _ in range(substeps):
            for k in range(size):
                stage[k], total[k] = total[k], 0.0
            for number, weight in enumerate(period.weights):
                # The last stage's factor `keep` is still to be applied.
                for k in range(lanes if number else 0):
                    stage[k] *= keep[k]
                for k in range(lanes, size):
                    own = stage[k] * keep[k] if number else stage[k]
                    stage[k] = own + ahead[k - lanes] * stage[k - lanes]
                for k in range(size - lanes, size):
                    total[k] += weight * (keep[k] * stage[k])
                for done in range(lanes, size):
                    k = size - one - done
                    stage[k] += behind[k + lanes] * stage[k + lanes]
                    total[k] += weight * (keep[k] * stage[k])


@kernel
def share_under(under, mass, _scratch):
    below, whole = np.zeros(LANES), np.zeros(LANES)
    for group in range(0, mass.size, under.size * LANES):
        for i in range(under.size):
            for lane in range(LANES):
                held = mass[np.uint64(group + i * LANES + lane)]
                below[lane] += under[i] * held
                whole[lane] += held
    return min(max(below.sum() / whole.sum(), 0.0), 1.0)
