import contextlib
import logging
import pickle
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import diskcache
import numpy as np
import pytest

from harvest_core import compare, with_changes
from harvest_core.compute.cache import ResultCache

from .helpers import scenario

NUMBERS = np.arange(5000.0)


def numbers():
    return {"a": NUMBERS}


def never():
    raise AssertionError("this should have come from the cache")


def execute(cache, *statement):
    with contextlib.closing(sqlite3.connect(cache.folder / "cache.db")) as database, database:
        database.execute(*statement)


def computed_keys(case):
    """What a freshly started cache has to compute for this scenario, and the result."""
    cache, keys = ResultCache(), []

    def memo(key, compute):
        return cache(key, lambda: keys.append(key[0]) or compute())

    return keys, compare(case, memo=memo).to_dict()


def test_results_survive_a_restart_unchanged():
    computed_keys(scenario())
    assert computed_keys(scenario()) == ([], compare(scenario()).to_dict())


def test_a_new_step_does_not_solve_the_hjb_equation_again():
    assert "solve_hjb" in computed_keys(scenario())[0]
    keys, _ = computed_keys(with_changes(scenario(), {"policies.step": 2}))
    assert sorted(keys) == ["outcome", "outcome", "solve_held"]


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"limit": 0.3}, {"lag": 1}, {"paths": 20}, {"p1": 2}, {"b": 2}]
)
def test_every_setting_reaches_the_key(change):
    computed_keys(scenario(horizon=5))
    changed = scenario(horizon=5, **change)
    assert computed_keys(changed)[1] == compare(changed).to_dict()


def test_thirty_callers_compute_once():
    cache, calls, arrived = ResultCache(), [], threading.Barrier(30)

    def ask(_):
        arrived.wait()
        return cache("key", lambda: calls.append(threading.Event().wait(0.2)) or numbers())

    with ThreadPoolExecutor(30) as pool:
        assert all(np.array_equal(found["a"], NUMBERS) for found in pool.map(ask, range(30)))
    assert len(calls) == 1


def test_a_failure_is_not_remembered():
    cache = ResultCache()
    with pytest.raises(ZeroDivisionError):
        cache("key", lambda: 1 / 0)
    assert cache("key", numbers)["a"] is NUMBERS


def test_the_size_is_bounded():
    cache = ResultCache(megabytes=1)
    for key in range(200):
        cache(key, numbers)
    cache(199, never)
    cache.close()
    assert sum(path.stat().st_size for path in cache.folder.iterdir()) < 1.2e6


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_a_planted_pickle_is_never_loaded(tmp_path):
    cache, sprung = ResultCache(), tmp_path / "sprung"
    cache("key", numbers)
    planted = (diskcache.core.MODE_PICKLE, pickle.dumps(Trap(sprung)))
    execute(cache, "UPDATE Cache SET mode = ?, value = ?", planted)
    with diskcache.Cache(cache.folder) as trusting:
        trusting.get(next(iter(trusting)))
    sprung.unlink()  # so the trap does spring for a cache that unpickles

    execute(cache, "UPDATE Cache SET mode = ?, value = ?", planted)
    assert cache("key", numbers)["a"] is NUMBERS
    assert not sprung.exists()


def overwritten(cache):
    (cache.folder / "cache.db").write_bytes(b"rubbish" * 5000)


def truncated(cache):
    path = cache.folder / "cache.db"
    path.write_bytes(path.read_bytes()[:9000])


def flipped(cache):
    path = cache.folder / "cache.db"
    path.write_bytes(path.read_bytes().replace(NUMBERS[77:79].tobytes(), bytes(16)))


def shortened(cache):
    execute(cache, "UPDATE Cache SET value = substr(value, 1, 999)")


@pytest.mark.parametrize("damage", [overwritten, truncated, flipped, shortened])
def test_damage_costs_one_computation_and_one_warning(damage, caplog):
    cache = ResultCache()
    cache("key", numbers)
    cache.close()
    damage(cache)
    restarted = ResultCache()
    with caplog.at_level(logging.WARNING):
        assert restarted("key", numbers)["a"] is NUMBERS
        assert np.array_equal(restarted("key", never)["a"], NUMBERS)
    assert len(caplog.records) == 1


@pytest.mark.parametrize("pragma", ["max_page_count = 1", "query_only = ON"])
def test_a_full_or_read_only_database_still_answers(pragma, caplog):
    cache = ResultCache()
    cache("old", numbers)
    cache._disk._sql(f"PRAGMA {pragma}")
    assert [cache(key, numbers)["a"] is NUMBERS for key in ("old", 1, 1)] == [False, True, True]
    assert len(caplog.records) == 1


def test_a_folder_that_cannot_be_made_still_answers(tmp_path):
    (tmp_path / "file").touch()
    assert ResultCache(tmp_path / "file")("key", numbers)["a"] is NUMBERS


@pytest.mark.parametrize("mode", ["NORMAL", "EXCLUSIVE"])
@pytest.mark.parametrize("opened", [False, True])
def test_a_locked_cache_is_waited_for_once_and_used_again_later(mode, opened, caplog, monkeypatch):
    first = ResultCache()
    first("old", numbers)
    first.disconnect()
    cache, failures = first if opened else ResultCache(), []
    forgiving = cache._forgiving

    @contextlib.contextmanager
    def counting():
        with forgiving():
            try:
                yield
            except Exception as error:
                failures.append(error)
                raise

    monkeypatch.setattr(cache, "_forgiving", counting)
    with contextlib.closing(sqlite3.connect(cache.folder / "cache.db")) as other:
        other.execute(f"PRAGMA locking_mode = {mode}")
        other.execute("BEGIN EXCLUSIVE")
        work = threading.Thread(target=lambda: [cache(n, numbers) for n in range(50)], daemon=True)
        work.start()
        work.join(25)  # diskcache alone would wait for minutes
        assert not work.is_alive()
    assert len(failures) == 1
    assert ["locked" in record.message for record in caplog.records] == [True]
    cache._retry_at = cache._write_at = 0.0
    cache("old", never)
    cache("new", numbers)
    ResultCache()("new", never)
