// Which plan is chosen, and each way to choose another. Only its own field ever changes a limit.

class Choice {
  constructor(report, onChange) {
    this.report = report;
    this.onChange = onChange;
    this.reset();
  }

  reset() {
    this.plan = this.report.results[0].plans.plan(this.report.opening);
    this.pinned = null;
    // One for each objective. `steps` is null where `typed` is no number.
    this.limits = this.report.objectives.map((objective) => ({ ...objective, typed: "", steps: null }));
    // The plan last chosen directly, which other results are to match; null after a limit chose.
    this.target = this.plan;
    // The limit that stopped the last move.
    this.stoppedBy = null;
    // The two figures on the chart's axes.
    [this.pair] = this.report.pairs;
  }

  get inForce() {
    return this.limits.filter(({ steps }) => steps !== null);
  }

  brokenBy(plan) {
    return this.inForce.filter(({ id, steps }) => plan[id] > steps);
  }

  // The indices of the plans within the limits, cheapest first.
  within({ plans }, limits = this.inForce) {
    return limits.reduce((kept, { id, steps }) => kept.filter((index) => plans[id][index] <= steps), plans.indices);
  }

  // Limits that no plan meets hold nothing back.
  allowed(result) {
    const within = this.within(result);
    return within.length ? within : result.plans.indices;
  }

  // Limits choose the cheapest plan within them. A budget alone buys as much as it can of this.
  get sought() {
    const [cost, ...others] = this.report.objectives;
    if (this.inForce.some(({ id }) => id !== cost.id)) return cost;
    return others.find(({ id }) => id === this.pair.y.id) ?? others[0];
  }

  // Like is compared with like: the best plan within the limits, or the cheapest that is no worse.
  counterpart(result) {
    const { target, report } = this;
    const { plans } = result;
    const allowed = this.allowed(result);
    const nearest = (wanted) => best(allowed, (index) => Math.abs(index - wanted));
    if (!target) {
      const values = plans[this.sought.id];
      return this.within(result).length ? best(allowed, (index) => values[index]) : this.closest(result, this.inForce, allowed);
    }
    if (target.result === result) return nearest(target.index);
    if (!isComparable(report, target.result, result)) return nearest(result.compromise);
    const asGood = report.objectives.slice(1).map(({ id }) => ({ id, steps: target[id] }));
    return this.closest(result, asGood, allowed);
  }

  // The cheapest of the plans that miss the limits by the least share.
  closest({ plans }, limits, among) {
    const excess = (index) => limits.map(({ id, steps }) => Number(plans[id][index] - steps) / (Number(steps) || 1));
    return best(among, (index) => Math.max(0, ...excess(index)));
  }

  show(result, index, stoppedBy = null) {
    this.plan = result.plans.plan(index);
    this.stoppedBy = stoppedBy;
    this.onChange();
  }

  // The plan with the least score, as far as the limits allow.
  choose(result, score) {
    const [wanted, reached] = [result.plans.indices, this.allowed(result)].map((among) => best(among, score));
    this.target = result.plans.plan(reached);
    this.show(result, reached, wanted === reached ? null : this.brokenBy(result.plans.plan(wanted))[0]);
  }

  select(result, wanted) {
    this.choose(result, (index) => Math.abs(index - wanted));
  }

  // Among the plans within the limits, in their order of cost.
  move(points) {
    const { result, index } = this.plan;
    const allowed = this.allowed(result);
    const place = leadingCount(allowed.length, (at) => allowed[at] < index) + points;
    this.select(result, allowed[place] ?? (points < 0 ? 0 : result.plans.size - 1));
  }

  switchTo(result) {
    this.show(result, this.counterpart(result));
  }

  setLimit(id, typed) {
    const limit = this.limits.find((own) => own.id === id);
    return Object.assign(limit, { typed, steps: this.plan.result[id].parse(typed) });
  }

  // The plan stays unless `typed` is a number, and is to be applied now.
  type(id, typed, now) {
    if (this.setLimit(id, typed).steps !== null && now) this.applyLimits();
    else this.stay();
  }

  applyLimits() {
    const { result } = this.plan;
    if (!this.inForce.length || !this.within(result).length) return this.stay();
    this.target = null;
    this.switchTo(result);
  }

  stay() {
    this.target ??= this.plan;
    this.show(this.plan.result, this.plan.index);
  }

  togglePin() {
    this.pinned = this.pinned ? null : this.plan;
    this.onChange();
  }

  setPair(place) {
    this.pair = this.report.pairs[place] ?? this.pair;
  }
}

function pointsMovedBy({ key, shiftKey }, size) {
  const leap = Math.ceil(size / 50);
  const step = shiftKey ? leap : 1;
  const forwards = { ArrowRight: step, ArrowUp: step, PageUp: leap, End: size };
  const backwards = { ArrowLeft: step, ArrowDown: step, PageDown: leap, Home: size };
  return forwards[key] ?? -(backwards[key] ?? 0);
}
