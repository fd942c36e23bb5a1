"""What a user could write instead: the textbook facility location MILP, straight on highspy."""

import time

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

import sourcefront as sf


def solve_compact(instance: sf.Instance, seconds: float, whole: bool) -> tuple[float, float, float]:
    """The best cost, its proven gap and the seconds taken, for one certain row to an offer.

    With `whole`, quantities are integers, as in the order itself. Without, they may be fractions.
    """
    started, offers = time.perf_counter(), instance.offers
    terms = dict(instance.rules.suppliers)
    single = instance.rules.of_component("*").max_suppliers == 1
    places = [{name: n for n, name in enumerate(names)} for names in (instance.demand, terms)]
    component = np.array([places[0][offer.component] for offer in offers])
    supplier = np.array([places[1][offer.supplier] for offer in offers])
    demand = np.array(list(instance.demand.values()), dtype=float)
    capacity = np.array([own.capacity for own in terms.values()], dtype=float)
    # A variable counts whole orders where there is a single source, and else units.
    unit = demand[component] if single else np.ones(len(offers))
    most, every, opened = demand[component] / unit, np.arange(len(offers)), np.arange(len(terms))
    width = len(offers) + len(terms)

    def rows(count: int, row: list[np.ndarray], column: list[np.ndarray], value: list) -> coo_array:
        entries = np.concatenate(value), (np.concatenate(row), np.concatenate(column))
        return coo_array(entries, shape=(count, width))

    matrix = csr_array(
        vstack(
            [
                rows(len(demand), [component], [every], [-unit]),
                rows(
                    len(terms), [supplier, opened], [every, len(offers) + opened], [unit, -capacity]
                ),
                rows(
                    len(offers), [every, every], [every, len(offers) + supplier], [most**0, -most]
                ),
            ]
        )
    )
    prices = np.array([float(offer.unit_price) for offer in offers]) * unit
    cost = np.append(prices, [float(own.fixed_cost or 0) for own in terms.values()])
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 1e-8}.items():
        highs.setOptionValue(name, value)
    highs.addVars(width, np.zeros(width), np.append(most, np.ones(len(terms))))
    highs.changeColsCost(width, np.arange(width, dtype=np.int32), cost)
    integers = np.arange(0 if whole or single else len(offers), width, dtype=np.int32)
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
    upper = np.append(-demand, np.zeros(len(terms) + len(offers)))
    lower = np.full(len(upper), -np.inf)
    highs.addRows(
        len(upper), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    highs.run()
    info = highs.getInfo()
    return info.objective_function_value, info.mip_gap, time.perf_counter() - started


def solve_export(path: str, seconds: float) -> tuple[float, float]:
    """The best cost and the bound that HiGHS reaches on a file written by `export`."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "time_limit": seconds}.items():
        highs.setOptionValue(name, value)
    highs.readModel(path)
    highs.run()
    return highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound
