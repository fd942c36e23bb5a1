import pytest

from sourcefront._toolkit.exact.ranking import Ranking


@pytest.fixture
def without_ranking(monkeypatch):
    """Leaves every zone to the MILP solver, as on a model with many rows."""
    monkeypatch.setattr(Ranking, "settle", lambda *_: False)
