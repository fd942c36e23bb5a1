// What a plan saves against another, in one sentence with what it gives up.

function savingText({ cost }, saving, before) {
  if (!saving) return "No change in cost";
  const amount = cost.text(magnitude(saving)) + (before ? ` (${shareText(saving, before)})` : "");
  return saving > 0 ? `Saves ${amount}` : `Costs ${amount} more`;
}

// A current plan with orders that are no longer quoted has no known time or service level.
const isKnown = (reference) => reference.stillQuoted ?? true;

// How the plan differs in each objective but cost.
function objectiveClauses(reference, plan) {
  const { result } = plan;
  const clause = ({ id, name }) => {
    if (!isKnown(reference) || !reference.result[id] || (id === "time" && !sameClock(reference.result, result))) return "";
    const gain = reference[id] - plan[id];
    const amount = `${result[id].brief(magnitude(gain))} ${gain > 0 ? "less" : "more"}`;
    if (id === "time") return gain ? `, and takes ${amount}${result.time.unit ? "" : " time"}` : ", in the same time";
    return gain ? `, with ${amount} ${name}${reference[id] ? ` (${shareText(gain, reference[id])})` : ""}` : `, with the same ${name}`;
  };
  const shown = result.totals.filter(({ id }) => id !== "cost" && result.objectives.includes(id));
  // Criteria come first, so that "and takes" ends the list.
  return shown.reverse().map(clause).join("");
}

function serviceClause(reference, plan, before) {
  const lower = isKnown(reference) && percentValue(plan.service) < percentValue(reference.service);
  return lower ? `, ${payment(plan) > before ? "and" : "but"} lowers the service level from ${reference.service} to ${plan.service}` : "";
}

// [{ amount, rest }]: against what was paid, where that is known, and against `reference` if it differs.
function savingSentences(reference, name, plan, withObjectives = true) {
  if (!sameCurrency(reference.result, plan.result)) {
    return [{ amount: "Not comparable", rest: ` with ${name}, which is in another currency.` }];
  }
  const sentence = (before, what, clauses) => ({
    amount: savingText(plan.result, before - payment(plan), before),
    rest: ` ${payment(plan) > before ? "than" : "against"} ${what}${clauses}${serviceClause(reference, plan, before)}.`,
  });
  const clauses = withObjectives ? objectiveClauses(reference, plan) : "";
  const asPaid = reference.asPaid ?? null;
  if (asPaid === null) return [sentence(payment(reference), name, clauses)];
  if (asPaid === payment(reference)) return [sentence(asPaid, "what was paid", clauses)];
  return [sentence(asPaid, "what was paid", ""), sentence(payment(reference), `${name} at today’s quotes`, clauses)];
}

const savingNodes = (sentences) =>
  sentences.map(({ amount, rest }) => html("p", {}, html("b", {}, amount), rest));
