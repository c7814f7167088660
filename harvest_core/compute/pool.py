"""How many threads are worth running at once."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def cores(root: Path = Path("/")) -> int:
    """The processors that this process may use, or fewer if its container has a quota.

    Parameters
    ----------
    root
        The folder that holds ``proc`` and ``sys``.
    """
    usable = getattr(os, "sched_getaffinity", None)
    processors = len(usable(0)) if usable else os.cpu_count() or 1
    return min([processors, *map(math.ceil, _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In processors. That of any control group above this process's own binds it too."""
    for folder, files in _control_groups(root):
        # A group without a quota has no such files, or "max" or -1 in them.
        with contextlib.suppress(OSError, ValueError):
            text = " ".join((folder / name).read_text(encoding="ascii") for name in files)
            quota, period = map(int, text.split())
            if quota > 0 and period > 0:
                yield quota / period


def _control_groups(root: Path) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """Each group's folder, and the files that give its quota and period."""
    try:
        lines = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        group = PurePosixPath(path.lstrip("/"))
        # A container may see its own group at the top, under whatever name the host has for it.
        for level in (group, *group.parents):
            if not controllers:  # version 2
                yield root / "sys/fs/cgroup" / level, ("cpu.max",)
            elif "cpu" in controllers.split(","):
                yield root / "sys/fs/cgroup/cpu" / level, ("cpu.cfs_quota_us", "cpu.cfs_period_us")
