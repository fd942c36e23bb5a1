// Several results side by side, each at the plan that answers the same question.

function scenarioQuestion(choice) {
  const { report, target, limits } = choice;
  if (target) {
    const time = target.result.time.brief(target.time);
    return `Each result is at its cheapest plan that is no slower than ${planName(report, target)}, which takes ${time}.`;
  }
  if (limits.time.steps === null) return "Each result is at its fastest plan within the budget.";
  return `Each result is at its cheapest plan within the ${limitsInForce(choice).map(([name]) => LIMIT_FIELDS[name]).join(" and the ")}.`;
}

// Why a result's plan does not answer that question.
function scenarioRemark(choice, plan) {
  const { target } = choice;
  const broken = limitsBroken(choice, plan);
  if (broken.length) return `over the ${broken.join(" and the ")}`;
  if (target && !sameClock(target.result, plan.result)) return "its compromise: times are not comparable";
  return target && plan.time > target.time ? "slower: it has no such plan" : "";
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
      cost: result.cost.text(plan.cost),
      time: result.time.brief(plan.time),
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
