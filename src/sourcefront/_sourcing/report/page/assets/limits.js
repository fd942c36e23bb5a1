// The budget and the deadline, in words.

const LIMIT_FIELDS = { cost: "budget", time: "deadline" };

const limitsInForce = ({ limits }) =>
  Object.entries(limits).filter(([, { steps }]) => steps !== null);

// The names of the limits that a plan breaks.
const limitsBroken = (choice, plan) =>
  limitsInForce(choice)
    .filter(([objective, { steps }]) => plan[objective] > steps)
    .map(([objective]) => LIMIT_FIELDS[objective]);

const figureText = (result, objective, steps) =>
  objective === "cost" ? result.cost.text(steps) : result.time.brief(steps);

function limitMessage(choice) {
  const { plan, limits, stoppedBy } = choice;
  const { result } = plan;
  const { plans } = result;
  const text = (objective, index) => figureText(result, objective, plans[objective][index]);
  for (const [objective, { typed, steps }] of Object.entries(limits)) {
    if (typed.trim() && steps === null) {
      return `Type a number in full, such as ${text(objective, plan.index)}. The ${LIMIT_FIELDS[objective]} is not applied.`;
    }
  }
  const { first, last } = choice.within(result);
  if (last < 0) return `No plan is within this budget. The cheapest costs ${text("cost", 0)}.`;
  if (first === plans.size) return `No plan meets this deadline. The fastest takes ${text("time", first - 1)}.`;
  if (first > last) {
    return `No plan meets both. The deadline needs a budget of ${text("cost", first)}, and the budget a deadline of ${text("time", last)}.`;
  }
  const [broken] = limitsBroken(choice, plan);
  if (broken) return `This plan is over the ${broken}. Press Enter to apply it.`;
  if (stoppedBy === "cost") return "Faster plans are over the budget. Erase it to choose one.";
  return stoppedBy ? "Cheaper plans miss the deadline. Erase it to choose one." : "";
}

function showLimits(choice) {
  const { plan, limits } = choice;
  for (const [objective, id] of Object.entries(LIMIT_FIELDS)) {
    const { typed, steps } = limits[objective];
    if (byId(id).value !== typed) byId(id).value = typed;
    byId(id).setAttribute("aria-invalid", Boolean(typed.trim()) && steps === null);
  }
  setContent("message", limitMessage(choice));
  setOptional(
    "bar-limits",
    limitsInForce(choice).map(([objective, { steps }]) => {
      const over = plan[objective] > steps;
      const text = `${over ? "Over" : "Within"} the ${LIMIT_FIELDS[objective]} of ${figureText(plan.result, objective, steps)}. `;
      return html("span", over ? { class: "fault" } : {}, text);
    }),
  );
}
