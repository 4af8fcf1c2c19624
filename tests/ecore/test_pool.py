import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from ecore import pool


def test_results_come_in_order_from_no_more_threads_than_asked():
    running, most, lock = 0, 0, threading.Lock()

    def task(item):
        nonlocal running, most
        with lock:
            running += 1
            most = max(most, running)
        time.sleep(0.002 * (item % 3))
        with lock:
            running -= 1
        return item

    assert list(pool.run(task, range(30), threads=2)) == list(range(30))
    assert most <= 2


def test_nested_calls_stay_on_their_thread():
    def outer(_):
        return set(pool.run(lambda _: threading.get_ident(), range(4), threads=4))

    assert [len(threads) for threads in pool.run(outer, range(8), threads=4)] == [1] * 8


def test_workers_default_to_one_thread():
    with ThreadPoolExecutor(1) as threads, ProcessPoolExecutor(1, get_context("spawn")) as others:
        assert [e.submit(pool.thread_count).result() for e in (threads, others)] == [1, 1]


def test_the_environment_sets_the_default(monkeypatch):
    monkeypatch.setenv("ECORE_THREADS", "3")
    assert (pool.thread_count(), pool.thread_count(5)) == (3, 5)
    monkeypatch.setenv("ECORE_THREADS", "many")
    with pytest.raises(ValueError, match="ECORE_THREADS must be from 1 to 256"):
        pool.thread_count()


def test_an_abandoned_call_stops_the_calls_inside_its_tasks():
    started, ended = threading.Event(), threading.Event()

    def task(item):
        if item == 0:
            started.wait(10)
            raise KeyboardInterrupt
        try:
            for _ in pool.run(time.sleep, [0.01] * 10_000):
                started.set()
        finally:
            ended.set()

    with pytest.raises(KeyboardInterrupt):
        list(pool.run(task, range(2), threads=2))
    assert ended.wait(10)
