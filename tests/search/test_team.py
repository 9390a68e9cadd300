"""Several processes that share a search, a diagram or a phase diagram."""

import multiprocessing
import os

import numpy as np
import pandas as pd
import pytest
from complete_lists import layers
from threadpoolctl import threadpool_info, threadpool_limits

import iaobdm
from iaobdm import IaobdmError, InputError, Interval, Problem, SolveError
from iaobdm.core import team as teams
from iaobdm.core.team import in_team
from iaobdm.core.work import Job, WorkCounter

LAYERS = Problem("400*u - u^3", domain=Interval((0, 1)))
SINE = Problem("lam*sin(u)", {"lam": 1}, domain=Interval())


def deal_twice(team):
    return [team.meet(list(team.part_of(range(count)))) for count in (50, 7)]


def fail_in_the_last_job(team):
    if team.number == team.of - 1:
        raise SolveError("in the last job")
    return team.meet(None)


def end_the_last_job(team):
    if team.number == team.of - 1:
        os._exit(1)
    return team.meet(None)


def threads_of_blas():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def compare_threads(team):
    return team.meet(threads_of_blas())


@pytest.mark.parametrize("start_method", sorted({teams.START_METHOD, "spawn"}))
def test_each_job_has_one_thread_of_blas_and_the_caller_gets_its_own_back(monkeypatch, start_method):
    monkeypatch.setattr(teams, "START_METHOD", start_method)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with threadpool_limits(2, "blas"):
        before = threads_of_blas()
        assert in_team(2, WorkCounter(), compare_threads) == [{1}, {1}]
        assert threads_of_blas() == before


def test_a_team_does_each_item_once():
    first, second = in_team(3, WorkCounter(), deal_twice)
    assert len(first) == 3
    assert sorted(item for hand in first for item in hand) == list(range(50))
    assert sorted(item for hand in second for item in hand) == list(range(7))


def test_jobs_that_cannot_meet_get_even_costs():
    hands = [Job(number, 2).part_of([1, 6, 1, 1, 1, 2], cost=float) for number in range(2)]
    assert hands == [[6], [2, 1, 1, 1, 1]]


@pytest.mark.parametrize(
    ("task", "error", "words"),
    [(fail_in_the_last_job, SolveError, "in the last job"), (end_the_last_job, IaobdmError, "ended early")],
)
def test_a_job_that_fails_ends_the_team(task, error, words):
    with pytest.raises(error, match=words):
        in_team(3, WorkCounter(), task)
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("jobs", [0, 1.5, "all", 10**6])
def test_a_bad_number_of_jobs_is_refused(jobs):
    with pytest.raises(InputError, match="jobs"):
        iaobdm.discover(SINE, jobs=jobs)


def test_a_shared_search_finds_each_orbit_once_and_can_be_repeated():
    first, second = (iaobdm.discover(LAYERS, patience=15, jobs=3) for _ in range(2))
    assert first.energies == pytest.approx(sorted(layers(400)), rel=1e-8)
    assert first.report.stopped == "ran dry"
    assert first.report == second.report


def test_the_jobs_of_a_search_share_its_budget_and_its_limit():
    short = iaobdm.discover(LAYERS, budget=30_000, jobs=2)
    assert short.report.stopped == "out of budget" and short.report.work < 45_000
    full = iaobdm.discover(LAYERS, max_solutions=4, jobs=2)
    assert full.report.stopped == "reached max_solutions" and len(full) == 4


def test_a_symmetry_that_one_job_finds_broken_is_given_up_by_all():
    problem = Problem("0.05*u^3 + 40*exp(-((u^3 - 2197)/280)^2)", domain=Interval())
    alone, shared = (iaobdm.discover(problem, 2000, patience=5, jobs=jobs) for jobs in (1, 2))
    assert problem.group.changes_sign and not shared.problem.group.changes_sign
    assert shared.energies == pytest.approx(alone.energies, rel=1e-8)


@pytest.mark.parametrize("start_method", sorted({teams.START_METHOD, "spawn"}))
def test_a_shared_diagram_has_the_branch_points_of_theory(start_method, monkeypatch):
    monkeypatch.setattr(teams, "START_METHOD", start_method)
    whole = iaobdm.diagram(SINE, "lam", to=30, patience=5, jobs=2)
    assert [branch.name for branch in whole] == ["u0", "u0.1", "u0.2", "u0.3"]
    assert [event.value for event in whole[0].events] == pytest.approx((np.arange(1, 4) * np.pi / 2) ** 2, rel=1e-7)
    assert whole.balance == whole.count_check == "holds"


def test_a_phase_diagram_does_not_depend_on_its_jobs():
    box = {"lam": (1, 12), "diffusion": (1, 2)}
    alone, shared = (iaobdm.phase_diagram(SINE, box, patience=5, jobs=jobs) for jobs in (1, 2))
    assert shared.summary == alone.summary
    pd.testing.assert_frame_equal(shared.to_dataframe(), alone.to_dataframe(), atol=1e-7)
