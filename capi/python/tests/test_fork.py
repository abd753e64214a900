"""The package in forked children."""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import planarz

JOBS: list[Callable[[], Any]] = []  # inherited, where a pool would pickle


def run(index: int) -> Any:
    return JOBS[index]()


def in_children(*jobs: Callable[[], Any]) -> list[Any]:
    JOBS[:] = jobs
    with multiprocessing.get_context("fork").Pool(2) as pool:
        return pool.map_async(run, range(len(jobs))).get(120)


@unittest.skipUnless(sys.platform == "linux", "needs a second runtime")
class Fork(unittest.TestCase):
    def test_objects_are_rebuilt(self) -> None:
        couplings, rows = np.array([0.5, -1.0]), np.array([0, 2], "i4")
        chain = planarz.Model([[0, 1], [1, 2]], couplings, 0.25)
        grid = planarz.Model.read("grid:16,seed=3")
        plan = planarz.SparsePlan(4, rows, [1, 3])
        couplings[:], rows[:] = 9, 0
        jobs = (
            lambda: planarz.pfaffian([[0, 3], [-3, 0]]),
            lambda: planarz.log_z(chain).log_z,
            lambda: planarz.marginals(grid).p1.tolist(),
            lambda: plan.pfaffian([2, 5]),
        )
        expected = [job() for job in jobs]
        self.assertEqual(in_children(*jobs), expected)

    def test_changed_file(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "one.uai")
            path.write_text("MARKOV 1 2 1 1 0 2 1 3")
            model = planarz.Model.read(path)
            self.assertEqual(in_children(lambda: model.num_vars), [1])
            path.write_text("MARKOV 1 2 1 1 0 2 1 30")
            with self.assertRaisesRegex(RuntimeError, "no longer the same"):
                in_children(lambda: planarz.log_z(model))

    def test_library_replaced(self) -> None:
        script = """if True:
            import multiprocessing, os, planarz
            a = [[0, 3], [-3, 0]]
            planarz.pfaffian(a)
            os.remove("planarz/libplanarz.so")
            open("planarz/libplanarz.so", "w").write("another version")
            with multiprocessing.get_context("fork").Pool(1) as pool:
                print(pool.apply(planarz.pfaffian, [a]))"""
        with tempfile.TemporaryDirectory() as folder:
            package = os.path.dirname(planarz.__file__)
            shutil.copytree(package, Path(folder, "planarz"))
            output = subprocess.check_output(
                [sys.executable, "-c", script], cwd=folder, timeout=120
            )
        self.assertEqual(output, b"3.0\n")
