// What a plan saves against another, in one sentence with what it gives up.

function savingText({ cost }, saving, before) {
  if (!saving) return "No change in cost";
  const amount = cost.text(magnitude(saving)) + (before ? ` (${shareText(saving, before)})` : "");
  return saving > 0 ? `Saves ${amount}` : `Costs ${amount} more`;
}

// A current plan with orders that are no longer quoted has no known time or service level.
const isKnown = (reference) => reference.stillQuoted ?? true;

function timeClause(reference, plan) {
  if (!isKnown(reference) || !sameClock(reference.result, plan.result)) return "";
  const gain = reference.time - plan.time;
  if (!gain) return ", in the same time";
  const { time } = plan.result;
  return `, and takes ${time.brief(gain)} ${gain > 0 ? "less" : "more"}${time.unit ? "" : " time"}`;
}

function serviceClause(reference, plan) {
  const lower = isKnown(reference) && percentValue(plan.service) < percentValue(reference.service);
  return lower ? `, but lowers the service level from ${reference.service} to ${plan.service}` : "";
}

// [{ amount, rest }]: against what was paid, where that is known, and against `reference` itself.
function savingSentences(reference, name, plan, withTime = true) {
  if (!sameCurrency(reference.result, plan.result)) {
    return [{ amount: "Not comparable", rest: ` with ${name}, which is in another currency.` }];
  }
  const sentence = (before, what, time) => ({
    amount: savingText(plan.result, before - plan.cost, before),
    rest: ` ${plan.cost > before ? "than" : "against"} ${what}${time}${serviceClause(reference, plan)}.`,
  });
  const time = withTime ? timeClause(reference, plan) : "";
  if ((reference.paid ?? null) === null) return [sentence(reference.cost, name, time)];
  return [sentence(reference.paid, "what was paid", ""), sentence(reference.cost, `${name} at today’s quotes`, time)];
}

const savingNodes = (sentences) =>
  sentences.map(({ amount, rest }) => html("p", {}, html("b", {}, amount), rest));
