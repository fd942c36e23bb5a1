from types import SimpleNamespace

from sourcefront._toolkit.evolution.loop import Objectives
from sourcefront._toolkit.evolution.survival import survivors


def kept(points, size):
    individuals = [SimpleNamespace(fitness=Objectives(3)) for _ in points]
    for individual, point in zip(individuals, points, strict=True):
        individual.fitness.values = point
    return {each.fitness.values for each in survivors(individuals, size)}


def test_rank_comes_first_then_the_ends_then_the_hypervolume_covered_alone():
    ends = [(0, 10, 10), (10, 0, 10), (10, 10, 0)]
    middle, beside_an_end, dominated = (5, 5, 5), (1, 9, 10), [(6, 6, 6), (7, 7, 7)]
    points = [*dominated, beside_an_end, middle, *ends]
    assert kept(points, 3) == {*ends}
    assert kept(points, 4) == {*ends, middle}
    assert kept(points, 6) == {*ends, middle, beside_an_end, (6, 6, 6)}
    assert kept(points, 9) == {*points}
    assert len(kept(points, 2)) == 2
