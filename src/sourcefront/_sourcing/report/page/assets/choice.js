// Which plan is chosen, and each way to choose another. Only its own field ever changes a limit.

const noLimit = () => ({ typed: "", steps: null });

class Choice {
  constructor(report, onChange) {
    this.report = report;
    this.onChange = onChange;
    this.reset();
  }

  reset() {
    this.plan = this.report.results[0].plans.plan(this.report.opening);
    this.pinned = null;
    // The budget and the deadline. `steps` is null where `typed` is no number.
    this.limits = { cost: noLimit(), time: noLimit() };
    // The plan last chosen directly, which other results are to match; null after a limit chose.
    this.target = this.plan;
    // The objective whose limit stopped the last move.
    this.stoppedBy = null;
  }

  // The indices of the plans within the limits. There is none if `first` is above `last`.
  within({ plans }) {
    const { cost, time } = this.limits;
    return {
      first: time.steps === null ? 0 : plans.cheapestWithin(time.steps),
      last: cost.steps === null ? plans.size - 1 : plans.fastestWithin(cost.steps),
    };
  }

  // The nearest index that keeps the limits, if any does.
  allowed(result, index) {
    const { first, last } = this.within(result);
    const [low, high] = first <= last ? [first, last] : [0, result.plans.size - 1];
    return Math.max(low, Math.min(high, index));
  }

  // Like is compared with like: the best plan within the limits, or the cheapest that is no slower.
  counterpart(result) {
    const { target } = this;
    if (target?.result === result) return this.allowed(result, target.index);
    if (target) {
      const comparable = sameClock(target.result, result);
      return this.allowed(result, comparable ? result.plans.cheapestWithin(target.time) : result.compromise);
    }
    const { first, last } = this.within(result);
    return this.allowed(result, this.limits.time.steps === null ? last : first);
  }

  show(result, index, stoppedBy = null) {
    this.plan = result.plans.plan(index);
    this.stoppedBy = stoppedBy;
    this.onChange();
  }

  select(result, index) {
    const wanted = Math.max(0, Math.min(result.plans.size - 1, index));
    const reached = this.allowed(result, wanted);
    this.target = result.plans.plan(reached);
    this.show(result, reached, wanted === reached ? null : wanted > reached ? "cost" : "time");
  }

  move(points) {
    this.select(this.plan.result, this.plan.index + points);
  }

  switchTo(result) {
    this.show(result, this.counterpart(result));
  }

  setLimit(objective, typed) {
    this.limits[objective] = { typed, steps: this.plan.result[objective].parse(typed) };
  }

  // The plan stays unless `typed` is a number that some plan meets, and is to be applied now.
  type(objective, typed, apply) {
    const { result, index } = this.plan;
    this.setLimit(objective, typed);
    const { first, last } = this.within(result);
    const chooses = apply && this.limits[objective].steps !== null && first <= last;
    this.target = chooses ? null : (this.target ?? this.plan);
    this.show(result, chooses ? this.counterpart(result) : index);
  }

  togglePin() {
    this.pinned = this.pinned ? null : this.plan;
    this.onChange();
  }
}

function pointsMovedBy({ key, shiftKey }, size) {
  const leap = Math.ceil(size / 50);
  const step = shiftKey ? leap : 1;
  const forwards = { ArrowRight: step, ArrowUp: step, PageUp: leap, End: size };
  const backwards = { ArrowLeft: step, ArrowDown: step, PageDown: leap, Home: size };
  return forwards[key] ?? -(backwards[key] ?? 0);
}
