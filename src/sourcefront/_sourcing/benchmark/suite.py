"""Named sets of generated instances, with the digests of their complete fronts.

A released version never changes. Other members or other fronts make a new version.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._sourcing.generator.generate import generate
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.problem import Problem
from sourcefront._toolkit.benchmark.references import InstanceReference

PREFIX = "suite:"


@dataclass(frozen=True)
class SuiteMember:
    """`points` and `digest` are those of its front at Γ = 1, with a deviation of 1."""

    version: str
    family: str
    components: int
    suppliers: int
    points: int
    digest: str = field(repr=False)

    @property
    def name(self) -> str:
        return f"{self.family}-{self.components}x{self.suppliers}"

    @property
    def full_name(self) -> str:
        return f"{self.version}/{self.name}"

    def instance(self) -> Instance:
        terms = {**_VERSIONS[self.version], **_FAMILIES[self.family]}
        seed = 100 * self.components + self.suppliers
        return generate(self.components, self.suppliers, seed=seed, **terms)


_VERSIONS: Mapping[str, Mapping[str, Any]] = {
    "v1": {},
    # A complete front of three objectives is within reach only for small demands.
    "v2": {"demand": 20, "criteria": True, "objectives": ("cost", "time", "co2")},
}
_FAMILIES: Mapping[str, Mapping[str, Any]] = {
    "plain": {},
    "breaks": {"breaks": 3, "packs": True, "fixed_costs": True},
    "dual": {"dual_sourcing": True},
    "fixed": {"supplier_fixed_costs": True},
    "limit": {"max_suppliers": 4},
    "capacity": {"capacities": True},
}

# Family, components, suppliers, and the front's points and digest.
_V1 = (
    ("plain", 5, 4, 939, "fab026e8d853a269ec913b3c081e608ff386d5f3db683bb1b2c3c5151e2133a1"),
    ("plain", 20, 4, 9834, "4c644e2d8a3a075744a23e57c88d7e7549569143b8185930a57e24d290d32195"),
    ("plain", 50, 8, 47489, "56543192e5851912760b344f9af3107fbbf619317895ca78048b0ea59e6c5854"),
    ("plain", 100, 4, 42230, "897a1cb0464dc6e34fb2237d23ec1a23eaaf7354cca7b93a551cc0e7c06fa148"),
    ("breaks", 5, 4, 423, "53cc876504e4f5ea4d3553d57c1efdeb15c65c3de3f18d859672c93297c7457b"),
    ("breaks", 20, 6, 4022, "e93fb10c0e951013b4b8f675a297304c3f40edcb81b678df451d49cbf7ad3d22"),
    ("breaks", 100, 6, 35419, "3180f278b71a1ee7e1e13f94742f80eb3cb7f9be51a6e0e0166831c859fe0720"),
    ("dual", 20, 6, 9320, "4d4645f4cf966001f704ec5a1381464c0174193c5cf2128dc6acf3767170c2d4"),
    ("fixed", 5, 6, 3301, "a1044e0df07084cb4e3c5ff54691cf3b1bf143aef4547d644474eda075b65a76"),
    ("fixed", 20, 6, 9320, "9258a09cb6a60e14f9bc709189329abd6d3646e91ee49553287db75d794db28b"),
    ("limit", 5, 6, 2599, "af6981eca7e369d5206fbdd39621eccf13da171be68986e1818091c979be9461"),
    ("limit", 20, 8, 10739, "1765139e1880cf67a8987b2b2381c1812dec39c78d5f118d52a07e85a17c0754"),
    ("capacity", 2, 4, 161, "ee0478704871cdbad96e548917f73838ac55b1f382a32395f95a9baed360e5c3"),
)
_V2 = (
    ("plain", 2, 4, 135, "e4c4f1f59c6b96d2432218897131a0f110ecea173327569a8fb94fe7c8918617"),
    ("plain", 5, 4, 8694, "87012d70ee0252341db3824b5f02508091e83041a4df495a71585cb2fa982f09"),
    ("breaks", 5, 4, 1489, "4aef1caeaf9b92c82df3514989ea823e1b42759b160b21c71ea9408777ed06aa"),
    ("breaks", 8, 4, 2605, "e24dd2f47167be39fca1e8db0d9bcfe9b94d14e0e95495ac32c1bf6922d37ba6"),
    ("dual", 4, 4, 5973, "fd522e9b800b5fb5fe26175d9c36252b40139f6e3800bf9f4ea4af52d3e96e05"),
    ("fixed", 2, 3, 323, "c835c4d12ad8c6c90c261ffe91ba5bcc323553e16bcd34006dffe8a0689640a6"),
)
MEMBERS = (*(SuiteMember("v1", *own) for own in _V1), *(SuiteMember("v2", *own) for own in _V2))


def suite(name: str = "v1") -> dict[str, Instance]:
    """The instances of the benchmark suite, from small to large, plain and tied.

    At the default gamma and deviation, `benchmark` checks their exact fronts against stored
    digests, so that scores can be compared between papers.

    Args:
        name: A version: "v1", of cost and time, or "v2", with co2 as a third objective. Or one
            family or member, as "v1/plain" or "v1/plain-5x4".

    Returns:
        {"v1/plain-5x4": instance, ...}, ready for `benchmark`.

    Raises:
        InputError: There is no such version, family or member.
    """
    return {member.full_name: member.instance() for member in members_named(name)}


def members_named(name: str) -> list[SuiteMember]:
    found = [m for m in MEMBERS if name in (m.version, f"{m.version}/{m.family}", m.full_name)]
    if not found:
        raise InputError(
            f"The suite has no {name!r}. Give v1, v2, a family such as v1/plain, or a member "
            f"such as {MEMBERS[0].full_name}; `sourcefront suite v1` lists them."
        )
    return found


def with_membership(reference: InstanceReference, problem: object) -> InstanceReference:
    """A member is known by its content, so also where it was written to a file and read back."""
    if not isinstance(problem, Problem):
        return reference
    size, matched = (len(problem.components), len(problem.suppliers)), None
    alike = (m for m in MEMBERS if reference.digest and (m.components, m.suppliers) == size)
    member = next((member for member in alike if Problem(member.instance()) == problem), None)
    if member and member.digest == reference.digest:
        matched = member.full_name
    elif member:
        message = (
            f"The exact front of {reference.instance} is not the one stored for "
            f"{member.full_name}, so its scores cannot be compared with others'. This is a fault "
            "in sourcefront."
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return replace(reference, time_model=problem.instance.time_model, suite=matched)
