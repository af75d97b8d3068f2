"""Every check of the benchmark, on one seed."""

import pytest

from cheetah_tools._bench._checks import BIG, SUITES, holds

FIRST_TARGETS = [
    *(holds("trot", **command) for command in ({"vx": 3}, {"vx": -1.5}, {"vy": 1}, {"yaw_rate": 4})),
    holds("trot", BIG, vx=1.5),
]
CHECKS = [check for checks in [FIRST_TARGETS, *SUITES.values()] for check in checks if check.share]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_check(check):
    results = [case.run() for case in check.cases]
    assert sum(result.passed for result in results) >= check.share * len(results), [
        r.metrics for r in results
    ]
