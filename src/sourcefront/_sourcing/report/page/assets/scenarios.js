// Several results side by side, each at the plan that answers the same question.

function scenarioQuestion(choice) {
  const { report, target, inForce, sought } = choice;
  if (report.results.every(({ size }) => size === 1)) return "Each result has one plan.";
  if (target) {
    const figures = report.objectives.slice(1).map(({ id, name }) => `${name} ${target.result[id].brief(target[id])}`);
    return `Each result is at its cheapest plan that is ${report.noWorse} than ${planName(report, target)} (${figures.join(", ")}).`;
  }
  const which = { cost: "cheapest plan", time: "fastest plan" }[sought.id] ?? `plan with the least ${sought.name}`;
  return `Each result is at its ${which} within the ${limitNames(inForce)}.`;
}

// Why a result's plan does not answer that question.
function scenarioRemark(choice, plan) {
  const { report, target } = choice;
  const broken = choice.brokenBy(plan);
  if (broken.length) return `over the ${limitNames(broken)}`;
  if (!target || report.results.every(({ size }) => size === 1)) return "";
  if (!isComparable(report, target.result, plan.result)) return "its compromise: times are not comparable";
  const worse = report.objectives.slice(1).filter(({ id }) => plan[id] > target[id]);
  const words = worse.map(({ id, name }) => (id === "time" ? "slower" : `more ${name}`));
  return worse.length ? `${words.join(", ")}: it has no such plan` : "";
}

function showScenarios(choice) {
  if (!byId("scenarios")) return;
  const plans = choice.report.results.map((result) =>
    result === choice.plan.result ? choice.plan : result.plans.plan(choice.counterpart(result)),
  );
  setContent("scenario-question", scenarioQuestion(choice));
  for (const plan of plans) {
    const { result } = plan;
    const remark = scenarioRemark(choice, plan);
    const reference = result.baseline ?? plans[0];
    const name = result.baseline ? "the current plan" : reference.result.name;
    const cells = {
      plan: [countText(plan.number), remark && html("div", { class: "fault" }, remark)],
      ...totalTexts(plan),
      suppliers: countText(plan.suppliers.size),
      service: plan.service,
      saving: reference === plan ? "–" : savingNodes(savingSentences(reference, name, plan, false)),
    };
    for (const [column, content] of Object.entries(cells)) {
      const id = `scenario-${result.look}-${column}`;
      if (byId(id)) setContent(id, content);
    }
    byId(`result-${result.look}`).checked = result === choice.plan.result;
  }
}
