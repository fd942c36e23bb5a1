"""Robust multi-objective supplier selection.

The names listed here are the public interface; modules that start with an underscore are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from sourcefront._version import __version__ as __version__

if _TYPE_CHECKING:
    from sourcefront._analysis.explanation.explain import Explanation as Explanation
    from sourcefront._analysis.explanation.explain import explain as explain
    from sourcefront._campaigns import benchmark as benchmark
    from sourcefront._campaigns import tune as tune
    from sourcefront._errors import InputError as InputError
    from sourcefront._errors import InputWarning as InputWarning
    from sourcefront._errors import ModelError as ModelError
    from sourcefront._errors import NoPlanError as NoPlanError
    from sourcefront._errors import SolverError as SolverError
    from sourcefront._errors import SourcefrontError as SourcefrontError
    from sourcefront._files.export import export_model as export_model
    from sourcefront._files.histories.backtests import backtest as backtest
    from sourcefront._files.histories.estimates import Estimation as Estimation
    from sourcefront._files.histories.estimates import estimate as estimate
    from sourcefront._files.mps.model import read_mop as read_mop
    from sourcefront._files.plans import read_plan as read_plan
    from sourcefront._files.plans import write_plan as write_plan
    from sourcefront._files.quotes.quote_table import read_quotes as read_quotes
    from sourcefront._files.quotes.quote_table import write_quotes as write_quotes
    from sourcefront._files.results.stored import load_result as load_result
    from sourcefront._files.results.stored import save_result as save_result
    from sourcefront._files.results.stored_front import load_front as load_front
    from sourcefront._files.results.stored_front import save_front as save_front
    from sourcefront._files.rules import write_rules as write_rules
    from sourcefront._fronts import pareto_front as pareto_front
    from sourcefront._pareto.general.front import Front as Front
    from sourcefront._pareto.indicators import Indicators as Indicators
    from sourcefront._report.decision.write import write_report as write_report
    from sourcefront._report.objective_plot import plot_front as plot_front
    from sourcefront._report.publication import benchmark_tables as benchmark_tables
    from sourcefront._reproduction import reproduce as reproduce
    from sourcefront._robust.adjustable import AdjustableVar as AdjustableVar
    from sourcefront._robust.adjustable import DecisionRule as DecisionRule
    from sourcefront._robust.box import Box as Box
    from sourcefront._robust.budget import Budget as Budget
    from sourcefront._robust.counterpart import robust_counterpart as robust_counterpart
    from sourcefront._robust.counterpart import set_uncertainty as set_uncertainty
    from sourcefront._robust.ellipsoid import Ellipsoid as Ellipsoid
    from sourcefront._robust.parameters import UncertainParam as UncertainParam
    from sourcefront._robust.polyhedron import Polyhedron as Polyhedron
    from sourcefront._robust.products import UncertainProduct as UncertainProduct
    from sourcefront._robust.simulation import RobustSimulation as RobustSimulation
    from sourcefront._robust.simulation import simulate_robust as simulate_robust
    from sourcefront._robust.solve import Solution as Solution
    from sourcefront._robust.solve import solve_robust as solve_robust
    from sourcefront._robust.worst_case import WorstCase as WorstCase
    from sourcefront._robust.worst_case import worst_cases as worst_cases
    from sourcefront._solving import solve as solve
    from sourcefront._sourcing.generate import generate as generate
    from sourcefront._sourcing.instance import Instance as Instance
    from sourcefront._sourcing.offer import Offer as Offer
    from sourcefront._sourcing.plans import Plan as Plan
    from sourcefront._sourcing.result import Result as Result
    from sourcefront._sourcing.rules import Rules as Rules
    from sourcefront._studies.assessment import Assessment as Assessment
    from sourcefront._studies.assessment import verify as verify
    from sourcefront._studies.backtest.study import Backtest as Backtest
    from sourcefront._studies.benchmark import Benchmark as Benchmark
    from sourcefront._studies.campaign.pymoo_adapter import from_pymoo as from_pymoo
    from sourcefront._studies.evaluation.evaluator import Evaluator as Evaluator
    from sourcefront._studies.evaluation.space import Evaluation as Evaluation
    from sourcefront._studies.paper.findings import Finding as Finding
    from sourcefront._studies.score import score as score
    from sourcefront._studies.suite import suite as suite
    from sourcefront._studies.sweep.study import Sweep as Sweep
    from sourcefront._studies.sweep.study import sweep as sweep
    from sourcefront._studies.tune import Tuning as Tuning
    from sourcefront._watch import Progress as Progress

# Loaded on first use, so that `--help` does not wait for numpy, numba or Pyomo.
_MODULE_OF = {
    "AdjustableVar": "_robust.adjustable",
    "Assessment": "_studies.assessment",
    "Benchmark": "_studies.benchmark",
    "Backtest": "_studies.backtest.study",
    "Box": "_robust.box",
    "Budget": "_robust.budget",
    "DecisionRule": "_robust.adjustable",
    "Ellipsoid": "_robust.ellipsoid",
    "Estimation": "_files.histories.estimates",
    "Evaluation": "_studies.evaluation.space",
    "Evaluator": "_studies.evaluation.evaluator",
    "Explanation": "_analysis.explanation.explain",
    "Finding": "_studies.paper.findings",
    "Front": "_pareto.general.front",
    "Indicators": "_pareto.indicators",
    "InputError": "_errors",
    "InputWarning": "_errors",
    "Instance": "_sourcing.instance",
    "ModelError": "_errors",
    "NoPlanError": "_errors",
    "Offer": "_sourcing.offer",
    "Plan": "_sourcing.plans",
    "Polyhedron": "_robust.polyhedron",
    "Progress": "_watch",
    "Result": "_sourcing.result",
    "RobustSimulation": "_robust.simulation",
    "Rules": "_sourcing.rules",
    "Solution": "_robust.solve",
    "SolverError": "_errors",
    "SourcefrontError": "_errors",
    "Sweep": "_studies.sweep.study",
    "Tuning": "_studies.tune",
    "UncertainParam": "_robust.parameters",
    "UncertainProduct": "_robust.products",
    "WorstCase": "_robust.worst_case",
    "backtest": "_files.histories.backtests",
    "benchmark": "_campaigns",
    "benchmark_tables": "_report.publication",
    "estimate": "_files.histories.estimates",
    "explain": "_analysis.explanation.explain",
    "export_model": "_files.export",
    "from_pymoo": "_studies.campaign.pymoo_adapter",
    "generate": "_sourcing.generate",
    "load_front": "_files.results.stored_front",
    "load_result": "_files.results.stored",
    "pareto_front": "_fronts",
    "plot_front": "_report.objective_plot",
    "read_mop": "_files.mps.model",
    "read_plan": "_files.plans",
    "read_quotes": "_files.quotes.quote_table",
    "reproduce": "_reproduction",
    "robust_counterpart": "_robust.counterpart",
    "save_front": "_files.results.stored_front",
    "save_result": "_files.results.stored",
    "score": "_studies.score",
    "set_uncertainty": "_robust.counterpart",
    "simulate_robust": "_robust.simulation",
    "solve": "_solving",
    "solve_robust": "_robust.solve",
    "suite": "_studies.suite",
    "sweep": "_studies.sweep.study",
    "tune": "_campaigns",
    "verify": "_studies.assessment",
    "worst_cases": "_robust.worst_case",
    "write_plan": "_files.plans",
    "write_quotes": "_files.quotes.quote_table",
    "write_report": "_report.decision.write",
    "write_rules": "_files.rules",
}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'sourcefront' has no attribute {name!r}")
    return getattr(_import_module(f"sourcefront.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
