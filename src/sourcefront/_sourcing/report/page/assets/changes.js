// What the chosen plan changes from a pinned plan, or from the buyer's current one.

function showChanges(table, { report, plan, pinned }) {
  const reference = pinned ?? plan.result.baseline;
  byId("changes").hidden = byId("saving").hidden = byId("to-changes").hidden = !reference;
  if (!reference) return;
  const name = pinned ? `pinned ${planName(report, pinned)}` : "the current plan";
  const side = pinned ? "Pinned" : "Current";
  const { violations = [], notes = [] } = reference;
  setContent(
    "saving",
    savingNodes(savingSentences(reference, name, plan)),
    violations.length && html("p", {}, "The current plan does not meet the same requirements."),
  );
  setContent("changes-title", `Changes from ${name}`);
  setContent("reference", side);
  setContent("change-totals", changedTotals(reference, plan, side));
  setContent("baseline-notes", notes.map((text) => html("p", { class: "warning" }, text)));
  byId("violations").hidden = !violations.length;
  setContent("violation-list", violations.map((text) => html("li", {}, text)));
  showChangedOrders(table, reference, plan, side);
}

function changedTotals(reference, plan, side) {
  const { result } = plan;
  const row = (label, ...texts) =>
    html(
      "tr",
      {},
      labelledCell({ kind: "name" }, label, true),
      [side, "Chosen", "Change"].map((heading, at) => labelledCell({ heading, kind: "number" }, texts[at])),
    );
  const both = (text) => [isKnown(reference) ? text(reference) : "not known", text(plan)];
  const moneyRow = (label, before, after) => {
    const change = sameCurrency(reference.result, result) ? result.cost.signed(after - before) : "not comparable";
    return row(label, reference.result.cost.text(before), result.cost.text(after), change);
  };
  const otherRow = ({ id, title }) => {
    if (!isKnown(reference) || !reference.result[id]) return row(title, "not known", result[id].brief(plan[id]));
    const change = id !== "time" || sameClock(reference.result, result) ? result[id].signed(plan[id] - reference[id]) : "not comparable";
    return row(title, ...both((own) => own.result[id].brief(own[id])), change);
  };
  const asPaid = reference.asPaid ?? null;
  const hasPenalty = result.paid || reference.result.paid;
  const money = hasPenalty ? "Paid" : "Total cost";
  return [
    asPaid !== null && moneyRow(`${money}, at the prices paid`, asPaid, payment(plan)),
    moneyRow(asPaid === null ? money : `${money}, at today’s quotes`, payment(reference), payment(plan)),
    hasPenalty && moneyRow("Total cost, with penalties", reference.cost, plan.cost),
    ...result.totals.filter(({ id }) => id !== "cost" && id !== "paid").map(otherRow),
    Boolean(plan.service) && row("Service level", ...both((own) => own.service)),
    row("Worst-case cover", ...both(coverText)),
    row("Suppliers", countText(reference.suppliers.size), countText(plan.suppliers.size)),
  ];
}

function changedOrders(reference, plan) {
  const none = { quantity: 0n, cost: 0n };
  const changes = new Map();
  for (const [side, { orders }] of [["after", plan], ["before", reference]]) {
    for (const order of orders) {
      const { component, supplier } = order;
      const key = orderKey(order);
      const paid = reference.pricesPaid?.get(key) ?? null;
      if (!changes.has(key)) changes.set(key, { component, supplier, paid, before: none, after: none });
      // A supplier's codes count together, and have no one price.
      const { quantity, cost } = changes.get(key)[side];
      changes.get(key)[side] = quantity ? { quantity: quantity + order.quantity, cost: cost + order.cost } : order;
    }
  }
  const repriced = ({ paid, after }) => paid !== null && paid !== (after.unit_price ?? paid);
  return [...changes.values()]
    .filter((own) => own.before.quantity !== own.after.quantity || own.before.cost !== own.after.cost || repriced(own))
    .sort((a, b) => a.component.rank - b.component.rank || a.supplier.rank - b.supplier.rank);
}

function showChangedOrders(table, reference, plan, side) {
  const { result } = plan;
  const units = (heading, value) => unitsColumn(heading, result, value, { text: (steps) => (steps ? result.quantity.brief(steps) : "–") });
  const price = (heading, value) =>
    reference.pricesPaid?.size &&
    numberColumn(heading, (own) => value(own) ?? -1n, (steps) => (steps < 0 ? "–" : result.cost.exact(steps)));
  const undone = reference.charges.map((charge) => ({ ...charge, cost: -charge.cost }));
  const compares = sameCurrency(reference.result, result);
  table.show(
    [
      textColumn("Component", (own) => own.component.text),
      textColumn("Supplier", (own) => own.supplier.text),
      units(`${side} units`, (own) => own.before.quantity),
      units("Chosen units", (own) => own.after.quantity),
      unitsColumn("Change", result, (own) => own.after.quantity - own.before.quantity, {
        text: (steps) => result.quantity.signed(steps),
      }),
      price("Price paid", (own) => own.paid),
      price("Price today", (own) => own.after.unit_price ?? own.before.unit_price),
      compares &&
        moneyColumn("Cost change", result, (own) => own.after.cost - own.before.cost, {
          text: (steps) => result.cost.signed(steps),
        }),
    ],
    changedOrders(reference, plan),
    {
      extras: compares ? [...plan.charges, ...undone] : [],
      extrasUnder: ["Cost change"],
    },
  );
}
