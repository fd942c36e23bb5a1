"""The public evaluator, for either kind of problem."""

from typing import Any

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.plan_space import PlanSpace
from sourcefront._toolkit.benchmark.evaluator import PopulationEvaluator


class Evaluator(PopulationEvaluator):
    """Evaluates and repairs whole populations of a supplier instance or a Pyomo model.

    A population is an array with a row for each solution and a column for each of `variables`.

    Args:
        problem: An `Instance`, or a linear Pyomo model, which may be a robust counterpart.
        objectives: For a model, two or more of its Objectives; by default all that it has.
        gamma: For an instance, the budget Γ.
        deviation: For an instance, by how many standard deviations a delivery may fall short.
        seed: That of the random choices of `repair`.

    Attributes:
        variables: What each column is: (component, supplier), with the order code where that
            supplier has several; or the name of a model's variable.
        lower: Each column's least value.
        upper: Its largest, which for an offer is the most that a best plan could need.
        is_integer: Whether it takes only whole numbers.
        objectives: The objectives' names.
        senses: "min" or "max" for each.
        evaluations: The number of rows that `evaluate` has been given so far.

    Raises:
        InputError: The problem is neither kind, or a model is not linear.
    """

    def __init__(
        self,
        problem: Any,
        objectives: Any = None,
        *,
        gamma: float = 1.0,
        deviation: float = 1.0,
        seed: int = 0,
    ) -> None:
        if isinstance(problem, Instance):
            if objectives is not None:
                raise InputError(
                    "An Instance has its own objectives; give them to read_quotes() instead."
                )
            super().__init__(PlanSpace(Problem(problem, gamma, deviation)), seed)
        else:
            from sourcefront._toolkit.benchmark.model_space import ModelSpace

            if (gamma, deviation) != (1, 1):
                raise InputError(
                    "gamma and deviation are for an Instance; make a model robust first."
                )
            super().__init__(ModelSpace(problem, objectives), seed)
