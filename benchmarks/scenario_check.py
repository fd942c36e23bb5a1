"""Made-up risks for generated tables, and a simulation that shares no code with the package."""

from dataclasses import replace

import numpy as np

import sourcefront as sf


def risky_table(components, suppliers, seed, *, limited=True, late=False) -> sf.Instance:
    """Disruption probabilities are log-uniform from 0.4% to 8%; time deviations are 5% to 40%."""
    table, rng = sf.generate(components, suppliers, seed=seed), np.random.default_rng(seed)
    names = dict.fromkeys(offer.supplier for offer in table.offers)
    chances = {name: round(0.004 * 20 ** rng.random(), 4) for name in names}
    spreads = {name: rng.uniform(0.05, 0.4) * late for name in names}
    offers = [
        replace(
            offer,
            disruption_probability=chances[offer.supplier],
            max_order=offer.max_order if limited else None,
            transport_time_sd=round(float(offer.transport_time) * spreads[offer.supplier], 2),
        )
        for offer in table.offers
    ]
    return sf.Instance(offers, dict(table.demand))


def shares(offer, count, rng, law="normal"):
    """The production and the transport share of deliveries that are not disrupted.

    `law` is "normal", "beta", "clipped" for normal shares that are cut off at 1, or "rare" for
    shares that are steady but for one delivery in twenty, which has an exponential loss.
    """
    first, other = rng.standard_normal((2, count))
    second = offer.correlation * first + np.sqrt(1 - offer.correlation**2) * other
    for scores, mean, sd in (
        (first, offer.production_reliability, offer.production_sd),
        (second, offer.transport_reliability, offer.transport_sd),
    ):
        if law == "beta" and sd:
            size = max(mean * (1 - mean) / sd**2 - 1, 1e-3)
            # Sorted draws, put in the scores' order, make the same copula.
            yield np.sort(rng.beta(mean * size, (1 - mean) * size, count))[
                scores.argsort().argsort()
            ]
        elif law == "rare":
            losses = (rng.random(count) < 0.05) * rng.exponential(size=count)
            yield (mean - sd * (losses - 0.05) / np.sqrt(0.0975)).clip(0, 1)
        else:
            yield np.minimum(mean + sd * scores, 1 if law == "clipped" else np.inf)


def transport_times(offer, count, rng):
    mean, sd = float(offer.transport_time), float(offer.transport_time_sd)
    variance = np.log1p((sd / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), count)


def service_levels(instance, plans, scenarios=200_000, law="normal"):
    if law == "both":
        return np.minimum(
            *(service_levels(instance, plans, scenarios, n) for n in ("normal", "beta"))
        )
    rng, whole = np.random.default_rng(12345), np.ones((len(plans), scenarios), dtype=bool)
    chances = {offer.supplier: offer.disruption_probability for offer in instance.offers}
    working = {name: rng.random(scenarios) >= chance for name, chance in chances.items()}
    by_component = {}
    for offer in instance.offers:
        by_component.setdefault(offer.component, []).append(offer)
    for name, offers in by_component.items():
        yields = [
            np.prod(list(shares(o, scenarios, rng, law)), axis=0) * working[o.supplier]
            for o in offers
        ]
        orders = np.array([[plan.get((name, o.supplier), 0) for o in offers] for plan in plans])
        whole &= orders @ np.array(yields) >= instance.demand[name]
    return whole.mean(axis=1)


def on_time_shares(instance, plans, scenarios=50_000):
    """How often each plan keeps its own time, under the serial time model."""
    rng, kept = np.random.default_rng(54321), []
    times = {(o.component, o.supplier): transport_times(o, scenarios, rng) for o in instance.offers}
    rates = {(o.component, o.supplier): float(o.production_time) for o in instance.offers}
    for plan in plans:
        work = sum(rates[key] * quantity for key, quantity in plan.items())
        kept.append(np.mean(work + np.max([times[key] for key in plan], axis=0) <= plan.time))
    return np.array(kept)


def plans_along(result, count=50):
    numbers = np.unique(np.linspace(1, len(result.points), count).astype(int))
    return [result.pick(point=number) for number in numbers]
