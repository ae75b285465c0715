import pytest

from siduhr_kernel import Scenario, solve
from siduhr_kernel.epidemic import Epidemic
from siduhr_kernel.result import Monitor
from siduhr_studies.multipliers import solve_with_limit


def test_the_method_of_multipliers_keeps_a_hard_limit():
    scenario = Scenario(w_sanitary=1e3, w_icu=0, icu_limit="hard", horizon=60)
    result = solve_with_limit(Epidemic(scenario), None, Monitor())
    assert result.success and 0.99 < result.peak_load < 1.0001
    assert result.cost == pytest.approx(solve(scenario).cost, rel=5e-3)
