"""A probability that rests on no deviations would be 100%, and say nothing. It stops the run."""

from sourcefront._core.errors import InputError
from sourcefront._sourcing.model.instance import Instance
from sourcefront._sourcing.model.offer import have_deviations


def has_service_level(instance: Instance) -> bool:
    return have_deviations(instance.offers) or "no-deviations" in instance.accepted


def check_deviations(instance: Instance, *, yields: bool, times: bool) -> None:
    """`yields` are needed for a service level, and `times` for a probability of being on time."""
    doubts = []
    if yields and not has_service_level(instance):
        columns = "production_sd, transport_sd or disruption_probability"
        doubts.append(_doubt("A service level", columns, "no-deviations"))
    timed = any(offer.transport_time_sd for offer in instance.offers)
    if times and not timed and "no-time-deviations" not in instance.accepted:
        doubts.append(
            _doubt("A chance of being on time", "transport_time_sd", "no-time-deviations")
        )
    if doubts:
        raise InputError(*doubts)


def _doubt(asked: str, columns: str, kind: str) -> str:
    return (
        f"{asked} says nothing here, since the table has no deviations in {columns}. Add them, or "
        "find them from past deliveries with the estimate command. If the table's figures are "
        f"certain, add --accept {kind}"
    )
