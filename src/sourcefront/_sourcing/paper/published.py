"""The figures that the paper prints.

From Z. H. Che, Tzu-An Chiang and Chung-Chi Tsai, "A robust optimization model with two
uncertainties applied to supplier selection" (2022), under CC BY 4.0.
"""

from typing import Any

from sourcefront._sourcing.studies.sweep.budgets import PAPER_GAMMAS
from sourcefront._sourcing.studies.sweep.rows import OBJECTIVES, SweepRow

BEST_LEVELS = {"population": 250, "generations": 300, "crossover_rate": 0.4, "mutation_rate": 0.4}
# Table 5 is the plan of this row of Table 4, which is also the third fastest.
PLAN_ROW = 3
# The components whose offers Table 2 gives.
REAL_COMPONENTS = ("P1", "P2", "P3", "P4")

# fmt: off
# Table 4: cost and time.
POINTS = (
    (81981.7, 1044.36), (82026.6, 1042.65), (81953.1, 1045.38), (80678.3, 1119.44),
    (81932.1, 1045.80), (80683.4, 1116.36), (81882.7, 1046.94), (81089.8, 1086.39),
    (81430.5, 1065.91), (81230.3, 1077.65), (81036.6, 1089.18), (80710.8, 1112.42),
    (81370.4, 1069.85), (80911.6, 1097.06), (81254.3, 1075.73), (81098.7, 1073.97),
    (80450.7, 1123.71), (81507.6, 1054.14), (80943.5, 1082.00), (81543.0, 1052.37),
)
# Table 5: the orders of P1 to P22 from suppliers I to IV.
ORDERS = (
    (110, 0, 105, 45), (89, 63, 108, 0), (69, 82, 0, 109), (0, 111, 80, 69),
    (102, 0, 63, 95), (0, 105, 49, 106), (94, 46, 0, 120), (58, 108, 94, 0),
    (0, 115, 97, 48), (113, 37, 110, 0), (99, 0, 62, 99), (80, 91, 0, 89),
    (0, 113, 81, 66), (85, 81, 0, 94), (119, 0, 103, 38), (80, 0, 108, 72),
    (94, 0, 91, 75), (101, 81, 0, 78), (109, 105, 0, 46), (0, 70, 83, 107),
    (102, 0, 80, 78), (41, 103, 0, 116),
)
# Table 6, at each Γ. The coefficient of variation is in per cent.
_STATISTICS: dict[str, tuple[float, ...]] = {
    "max_cost": (
        81452.61, 84179.02, 87289.94, 89835.42, 92741.67, 95398.63, 97975.13, 100409.83, 102807.49,
    ),
    "min_cost": (
        81078.53, 83700.57, 86891.88, 89240.26, 92394.21, 94986.74, 97573.72, 100035.53, 102650.29,
    ),
    "mean_cost": (
        81312.93, 83951.16, 87016.03, 89613.63, 92540.41, 95129.80, 97793.07, 100314.97, 102732.72,
    ),
    "sd_cost": (110.91, 161.87, 116.28, 182.32, 126.01, 143.90, 138.28, 103.51, 53.29),
    "cv_cost": (0.14, 0.19, 0.13, 0.20, 0.14, 0.15, 0.14, 0.10, 0.05),
    "max_time": (1081.08, 1111.46, 1154.32, 1196.21, 1231.79, 1269.02, 1319.53, 1351.29, 1389.87),
    "min_time": (1067.36, 1102.11, 1141.70, 1162.06, 1218.57, 1255.20, 1301.14, 1338.73, 1382.12),
    "mean_time": (1072.90, 1107.33, 1148.12, 1183.51, 1227.52, 1263.84, 1308.76, 1343.19, 1385.84),
    "sd_time": (4.03, 3.05, 3.91, 9.31, 4.17, 4.62, 5.51, 3.43, 2.63),
    "cv_time": (0.38, 0.28, 0.34, 0.79, 0.34, 0.37, 0.42, 0.26, 0.19),
}
# Tables 7 to 9: the price in cost, and in time.
_PRICES = {
    "both": (
        (0, 2638.24, 5703.10, 8300.71, 11227.48, 13816.87, 16480.14, 19002.04, 21419.79),
        (0, 34.43, 75.22, 110.61, 154.62, 190.95, 235.86, 270.29, 312.95),
    ),
    "production": (
        (0, 2173.81, 4693.44, 6958.28, 9234.08, 11480.17, 13754.68, 15869.97, 17870.91),
        (0, 36.29, 67.18, 100.28, 132.32, 157.24, 185.97, 216.52, 256.04),
    ),
    "transport": (
        (0, 2296.37, 4905.33, 6891.45, 9063.59, 10609.70, 12458.73, 13661.62, 15104.33),
        (0, 40.00, 71.16, 103.83, 130.43, 149.94, 172.85, 194.63, 215.21),
    ),
}
# fmt: on


def published_rows(uncertain: str) -> tuple[SweepRow, ...]:
    """As a sweep's rows. With one uncertainty the paper gives only the prices."""
    columns = dict(_STATISTICS) if uncertain == "both" else {}
    for objective, prices in zip(OBJECTIVES, _PRICES[uncertain], strict=True):
        columns[f"price_{objective}"] = prices
    rows = []
    for index, gamma in enumerate(PAPER_GAMMAS):
        figures: dict[str, Any] = {
            name: values[index] / (100 if name.startswith("cv") else 1)
            for name, values in columns.items()
        }
        rows.append(SweepRow(gamma, "heuristic", **figures))
    return tuple(rows)
