// The view is kept in the address, so that Back, Reload and a bookmark all return to it.

const planKey = (plan) => `${plan.result.look + 1}-${plan.number}`;

function planOfKey(report, key) {
  const [place, number] = (key ?? "").split("-").map(Number);
  const plans = report.results.find((result) => result.look + 1 === place)?.plans;
  const index = plans?.stored.numbers.indexOf(number) ?? -1;
  return index < 0 ? null : plans.plan(index);
}

function saveView({ report, plan, pinned, target, limits, pair }) {
  const view = {
    report: report.id,
    plan: planKey(plan),
    match: target && planKey(target),
    pin: pinned && planKey(pinned),
    chart: report.pairs.indexOf(pair),
    ...Object.fromEntries(limits.map(({ field, typed }) => [field, typed])),
  };
  const address = `#${new URLSearchParams(Object.entries(view).filter(([, value]) => value))}`;
  try {
    if (address !== location.hash) history.replaceState(null, "", address);
  } catch {
    // A preview in a mail program may have no history. The page works without it.
  }
}

// An address from an earlier report under the same file name says nothing about this one.
function restoreView(choice) {
  const { report } = choice;
  const view = new URLSearchParams(location.hash.slice(1));
  const plan = view.get("report") === report.id && planOfKey(report, view.get("plan"));
  choice.reset();
  if (!plan) return;
  choice.plan = plan;
  choice.pinned = planOfKey(report, view.get("pin"));
  choice.setPair(Number(view.get("chart")));
  for (const { id, field } of choice.limits) choice.setLimit(id, view.get(field) ?? "");
  choice.target = planOfKey(report, view.get("match")) ?? (choice.inForce.length ? null : plan);
  // The address may be from the middle of an edit.
  if (choice.brokenBy(plan).length) choice.applyLimits();
}
