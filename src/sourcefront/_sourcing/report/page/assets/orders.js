// The chosen plan: its totals, and its orders by supplier, by component and line by line.

const figureValue = (text) => parseFloat(text.replaceAll(",", ""));

// Components that the result left out count as not covered.
function coverText({ components, result }) {
  const covered = components.filter((own) => own.covered).length;
  return `${countText(covered)} of ${countText(components.length + result.uncovered)}`;
}

const planName = (report, plan) =>
  `plan ${countText(plan.number)}${report.results.length > 1 ? ` in ${plan.result.name}` : ""}`;

// [name, amount] for each kind of charge, such as fixed costs and rebates.
const chargeTotals = (charges) =>
  [...new Set(charges.map(({ name }) => name))].sort().map((name) => [name, costOf(charges.filter((own) => own.name === name))]);

function showTotals(plan) {
  const { result } = plan;
  const figures = {
    number: countText(plan.number),
    place: `of ${countText(result.size)} in ${result.name}`,
    cost: result.cost.text(plan.cost),
    time: result.time.brief(plan.time),
    service: plan.service,
  };
  for (const [name, text] of Object.entries(figures)) {
    setContent(`plan-${name}`, text);
    setContent(`bar-${name}`, text);
  }
  for (const id of ["plan-service", "bar-service"]) byId(id).parentNode.hidden = !plan.service;
  byId("totals").style.setProperty("--letters", Math.max(figures.cost.length, figures.time.length));
  setContent("plan-cover", coverText(plan));
  setContent("time-hint", result.timeHint);
  setContent("service-hint", result.serviceHint);
  setContent("plan-size", `${counted(plan.orders.length, "order")}, ${counted(plan.suppliers.size, "supplier")}`);
  const warnings = [...result.warnings, result.plans.stored.risky[plan.index] && result.lowService];
  setContent("warnings", warnings.filter(Boolean).map((text) => html("p", { class: "warning" }, text)));
}

// One for each supplier that quotes or that `reference` orders from, the largest first.
function supplierSummaries(plan, reference) {
  const summaries = new Map();
  const of = (name) => {
    if (!summaries.has(name)) summaries.set(name, { name, quoted: 0, chance: 0, orders: [], charges: [], before: 0n });
    return summaries.get(name);
  };
  for (const { name, quoted, chance } of plan.result.suppliers) Object.assign(of(name), { quoted, chance });
  for (const order of plan.orders) of(order.supplier).orders.push(order);
  for (const charge of plan.charges) if (charge.supplier) of(charge.supplier).charges.push(charge);
  for (const { supplier, cost } of reference ? [...reference.orders, ...reference.charges] : []) {
    if (supplier) of(supplier).before += cost;
  }
  return [...summaries.values()]
    .map((own) => ({ ...own, cost: costOf([...own.orders, ...own.charges]) }))
    .sort((a, b) => compared(b.cost, a.cost) || a.name.rank - b.name.rank);
}

function showSuppliers(table, plan, reference, side) {
  const { result } = plan;
  const compares = reference && sameCurrency(reference.result, result);
  const goods = (own) => sumOf(own.orders, (order) => order.goods);
  const rows = supplierSummaries(plan, compares ? reference : null);
  const other = (own) => costOf(own.orders) - goods(own);
  const hasOther = rows.some(other);
  const charged = chargeTotals(plan.charges.filter((charge) => charge.supplier)).map(([name]) =>
    moneyColumn(name, result, (own) => costOf(own.charges.filter((charge) => charge.name === name))),
  );
  table.show(
    [
      textColumn("Supplier", (own) => own.name.text),
      countColumn("Components quoted", (own) => own.quoted),
      countColumn("Awarded", (own) => own.orders.length, { text: (count) => (count ? countText(count) : "none") }),
      countColumn("Units", (own) => sumOf(own.orders, (order) => order.quantity)),
      (hasOther || charged.length) && moneyColumn("Goods", result, goods),
      hasOther && moneyColumn(plan.orders.some((order) => order.fixed) ? "Transport and order fees" : "Transport", result, other),
      ...charged,
      moneyColumn("Cost", result, (own) => own.cost),
      numberColumn("Share of cost", (own) => own.cost, (cost) => shareText(cost, plan.cost)),
      compares && moneyColumn(`Change from ${side}`, result, (own) => own.cost - own.before, { text: (steps) => result.cost.signed(steps) }),
      countColumn("Short if it fails", (own) => own.orders.filter((order) => order.vital).length, { total: false }),
      rows.some((own) => own.chance) &&
        numberColumn("Chance that it fails", (own) => own.chance, (chance) => `${Number((100 * chance).toPrecision(3))}%`),
    ],
    rows,
    { extras: chargeTotals(plan.charges.filter((charge) => !charge.supplier)), extrasUnder: "Cost" },
  );
}

function showComponents(table, report, plan) {
  const orderItem = ({ supplier, quantity }) =>
    html("li", {}, html("b", {}, countText(quantity)), " ", html("span", { class: "name" }, supplier.text));
  const orders = (own) => own.orders.map(({ supplier, quantity }) => `${supplier.text} ${quantity}`).join(", ");
  const units = (heading, member) => numberColumn(heading, (own) => figureValue(own[member]), (_, own) => own[member]);
  const { surpluses } = plan.result;
  const found = surpluses?.[plan.number];
  const remark = (own) => report.names[found?.[own.name.rank] ?? -1]?.text ?? own.remark;
  const advice = `For what this plan orders beyond demand, and why, run pick with --point ${plan.number}.`;
  setOptional("surplus-advice", surpluses && !found && advice);
  table.show(
    [
      textColumn("Component", (own) => own.name.text),
      textColumn("Units ordered, and from whom", orders, {
        node: (own) => (own.orders.length ? html("ul", { class: "orders" }, own.orders.map(orderItem)) : "None"),
      }),
      units("Demand", "demand"),
      units("Worst case", "worst"),
      units("Expected", "expected"),
      plan.service && numberColumn("Service level", (own) => percentValue(own.service), (_, own) => own.service),
      moneyColumn("Cost", plan.result, (own) => costOf(own.orders)),
      plan.components.some(remark) && textColumn("Surplus", remark),
    ],
    plan.components,
    { extras: chargeTotals(plan.charges), extrasUnder: "Cost" },
  );
}

function showOrderLines(table, plan) {
  const { result } = plan;
  const filter = byId("line-supplier");
  const wanted = filter.selectedOptions[0];
  // The supplier asked for stays in the list, even where this plan orders nothing from it.
  const names = new Map([...plan.suppliers].map(({ rank, text }) => [String(rank), text]));
  if (wanted?.value) names.set(wanted.value, wanted.text);
  const options = [...names].sort((a, b) => a[0] - b[0]).map(([value, text]) => html("option", { value }, text));
  filter.replaceChildren(html("option", { value: "" }, "All suppliers"), ...options);
  filter.value = wanted?.value ?? "";
  const ifAny = (heading, member) =>
    plan.orders.some((order) => order[member]) && moneyColumn(heading, result, (order) => order[member]);
  const additions = [ifAny("+ Transport", "transport"), ifAny("+ Fixed cost", "fixed")];
  table.show(
    [
      textColumn("Supplier", (order) => order.supplier.text),
      textColumn("Component", (order) => order.component.text),
      countColumn("Quantity", (order) => order.quantity),
      moneyColumn("× Unit price", result, (order) => order.price, { total: false }),
      additions.some(Boolean) && moneyColumn("= Goods", result, (order) => order.goods),
      ...additions,
      moneyColumn("= Cost", result, (order) => order.cost),
      numberColumn("Transport time", (order) => order.transportTime, (steps) => result.time.brief(steps)),
      ...detailsOf(plan).map(({ heading, at }) => textColumn(heading, (order) => order.details[at].text)),
    ],
    [...plan.orders].sort((a, b) => a.supplier.rank - b.supplier.rank),
    {
      extras: chargeTotals(plan.charges),
      extrasUnder: "= Cost",
      keep: (order) => !filter.value || filter.value === String(order.supplier.rank),
      kept: () => filter.value && `from ${filter.selectedOptions[0].text}`,
    },
  );
}
