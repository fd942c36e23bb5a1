"""Every kind of rule, in the order in which tables list their keys."""

from sourcefront._sourcing.model.rules.base import Rule
from sourcefront._sourcing.model.rules.kinds.capacity import Capacity
from sourcefront._sourcing.model.rules.kinds.criterion import (
    CriterionColumn,
    CriterionCost,
    CriterionPenalty,
)
from sourcefront._sourcing.model.rules.kinds.criterion_limit import MaxAverage, MaxTotal, MinAverage
from sourcefront._sourcing.model.rules.kinds.fixed_cost import FixedCost
from sourcefront._sourcing.model.rules.kinds.group import (
    GroupMaxSuppliers,
    GroupMinSuppliers,
    MaxUnits,
    MinUnits,
)
from sourcefront._sourcing.model.rules.kinds.min_spend import MinSpend
from sourcefront._sourcing.model.rules.kinds.objective_limit import MaxCost, MaxTime
from sourcefront._sourcing.model.rules.kinds.presence import Exclude, Require
from sourcefront._sourcing.model.rules.kinds.protection import Deviation, Gamma
from sourcefront._sourcing.model.rules.kinds.rebates import Rebates
from sourcefront._sourcing.model.rules.kinds.share import MaxShare, MinShare
from sourcefront._sourcing.model.rules.kinds.spend_share import MaxSpendShare, MinSpendShare
from sourcefront._sourcing.model.rules.kinds.supplier_count import (
    MaxSuppliers,
    MinSuppliers,
    OrderMaxSuppliers,
)

KINDS: tuple[type[Rule], ...] = (
    *(OrderMaxSuppliers, MaxCost, MaxTime),
    *(MinSuppliers, MaxSuppliers, MinShare, MaxShare, Gamma, Deviation, Require, Exclude),
    *(FixedCost, Capacity, MinSpend, Rebates),
    *(MinSpendShare, MaxSpendShare, MinUnits, MaxUnits, GroupMinSuppliers, GroupMaxSuppliers),
    *(CriterionColumn, MaxTotal, MinAverage, MaxAverage, CriterionCost, CriterionPenalty),
)
