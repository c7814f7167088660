"""The linear equation of a chain that jumps one node up or down."""

from .arrays import Floats
from .jit import kernel_part


@kernel_part
def solve_chain(rho: float, up: Floats, down: Floats, J: Floats) -> None:
    """Solve (ρ − L) J = the source that J holds at first. This overwrites the rates `up`.

    `rho` is the discount rate ρ, and L jumps at the rates `up` and `down` of each node.
    The pivots are sums of positive terms, so nothing cancels. Each waits for the one before it, so
    both ends are eliminated at once, up to the middle.
    """
    middle = J.size // 2
    top = J.size - 1
    ahead = up
    low = high = (0.0, 0.0)
    for i in range(middle):
        low = _eliminate(i, rho, up[i], down[i], low, J, ahead)
        j = top - i
        if j > middle:
            high = _eliminate(j, rho, down[j], up[j], high, J, ahead)
    pivot = rho + down[middle] * low[0] + up[middle] * high[0]
    below = above = J[middle] = (J[middle] + down[middle] * low[1] + up[middle] * high[1]) / pivot
    for k in range(1, middle + 1):
        i, j = middle - k, middle + k
        below = J[i] = J[i] + ahead[i] * below
        if j <= top:
            above = J[j] = J[j] + ahead[j] * above


@kernel_part
def _eliminate(
    i: int,
    rho: float,
    inward: float,
    outward: float,
    outer: tuple[float, float],
    J: Floats,
    ahead: Floats,
) -> tuple[float, float]:
    """Leave J[i] to be completed by ahead[i] × its inner neighbour; return 1 − ahead[i], J[i]."""
    leak = rho + outward * outer[0]
    inverse = 1 / (leak + inward)
    ahead[i], J[i] = inward * inverse, (J[i] + outward * outer[1]) * inverse
    return leak * inverse, J[i]
