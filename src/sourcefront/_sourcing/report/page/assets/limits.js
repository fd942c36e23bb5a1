// The limits on the objectives, in words.

const limitNames = (limits) => limits.map(({ limit }) => limit).join(" and the ");
const limitText = (result, { id, limit, steps }) => `the ${limit} of ${result[id].exact(steps)}`;

// Why no plan is within the limits, and what would do.
function conflictMessage(choice) {
  const { result } = choice.plan;
  const { inForce } = choice;
  const least = ({ id }, among) => result[id].roundedUp(result.plans[id][best(among, (index) => result.plans[id][index])]);
  const alone = inForce.find((limit) => !choice.within(result, [limit]).length);
  if (alone) {
    const figure = least(alone, result.plans.indices);
    if (alone.id === "cost") return `No plan is within this budget. The cheapest costs ${figure}.`;
    if (alone.id === "time") return `No plan meets this deadline. The fastest takes ${figure}.`;
    return `No plan is within this ${alone.limit}. The least is ${figure}.`;
  }
  const remedies = inForce.flatMap((limit) => {
    const among = choice.within(result, inForce.filter((other) => other !== limit));
    return among.length ? [`the ${limit.limit} to ${least(limit, among)}`] : [];
  });
  const advice = remedies.length ? `Raise ${remedies.join(", or ")}.` : "Raise two of them.";
  return `No plan meets ${inForce.length > 2 ? "all three" : "both"}. ${advice}`;
}

function limitMessage(choice) {
  const { plan, limits, stoppedBy } = choice;
  const mistyped = limits.find(({ typed, steps }) => typed.trim() && steps === null);
  if (mistyped) {
    const example = plan.result[mistyped.id].roundedUp(plan[mistyped.id]);
    return `Type a number in full, such as ${example}. The ${mistyped.limit} is not applied.`;
  }
  if (!choice.within(plan.result).length) return conflictMessage(choice);
  const [broken] = choice.brokenBy(plan);
  if (broken) return `This plan is over the ${broken.limit}. Press Enter to apply it.`;
  return stoppedBy ? `The ${stoppedBy.limit} allows no further. Erase it to choose a plan beyond it.` : "";
}

function showLimits(choice) {
  const { plan, limits } = choice;
  for (const { field, typed, steps } of limits) {
    if (byId(field).value !== typed) byId(field).value = typed;
    byId(field).setAttribute("aria-invalid", Boolean(typed.trim()) && steps === null);
  }
  setContent("message", limitMessage(choice));
  byId("download").disabled = !choice.within(plan.result).length;
  setOptional(
    "bar-limits",
    choice.inForce.map((limit) => {
      const over = plan[limit.id] > limit.steps;
      return html("span", over ? { class: "fault" } : {}, `${over ? "Over" : "Within"} ${limitText(plan.result, limit)}. `);
    }),
  );
}

function connectLimits(choice) {
  for (const { id, field } of choice.limits) {
    const on = (type, handler) => byId(field).addEventListener(type, handler);
    // Erasing passes through smaller numbers, none of which is meant unless it is left there.
    on("input", (event) => choice.type(id, event.target.value, !event.inputType?.startsWith("delete")));
    on("change", (event) => choice.target && choice.type(id, event.target.value, true));
    // A field that ends as it began has no change, though the plan may no longer fit.
    on("keydown", (event) => event.key === "Enter" && choice.applyLimits());
    on("blur", () => choice.brokenBy(choice.plan).length && choice.applyLimits());
  }
}

// A button far from the limits' own message says beside itself what holds it back.
function connectPlanButtons(choice) {
  for (const button of document.querySelectorAll("[data-plan]")) {
    button.addEventListener("click", () => {
      const plan = planOfKey(choice.report, button.dataset.plan);
      const [broken] = choice.brokenBy(plan);
      if (!broken) return choice.select(plan.result, plan.index);
      button.nextElementSibling.textContent = `That plan is over ${limitText(plan.result, broken)}. Erase the ${broken.limit} to go to it.`;
    });
  }
}

function showPlanButtons(plan) {
  for (const button of document.querySelectorAll("[data-plan]")) {
    button.setAttribute("aria-current", button.dataset.plan === planKey(plan));
    button.nextElementSibling.textContent = "";
  }
}
