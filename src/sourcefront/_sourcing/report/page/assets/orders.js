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

const totalTexts = (plan) => Object.fromEntries(plan.result.totals.map(({ id }) => [id, plan.result[id].brief(plan[id])]));
const amountOf = (orders, id) => sumOf(orders, (order) => order[id] ?? 0n);

// What a criterion's total comes to for each unit ordered, or for each unit of money spent on goods.
function averageText({ result, orders, ...plan }, { id, per }) {
  const base = per === "spend" ? result.cost.value(amountOf(orders, "goods")) : result.quantity.value(amountOf(orders, "quantity"));
  const average = (result[id].value(plan[id]) / base).toLocaleString("en-US", { maximumSignificantDigits: 4 });
  return base ? `On average ${average}${per === "spend" ? ", weighted by spend" : " a unit"}` : "";
}

function showTotals(plan) {
  const { result } = plan;
  const totals = totalTexts(plan);
  const place = `of ${countText(result.size)} in ${result.name}`;
  const figures = { number: countText(plan.number), place, service: plan.service, ...totals };
  for (const node of document.querySelectorAll("[data-figure]")) {
    const text = figures[node.dataset.figure] ?? "";
    setContent(node.id, text);
    if (node.matches("dd")) node.parentNode.hidden = !text;
  }
  byId("totals").style.setProperty("--letters", Math.max(...Object.values(totals).map((text) => text.length)));
  for (const criterion of criteriaOf(result)) setContent(`${criterion.id}-hint`, averageText(plan, criterion));
  setContent("plan-cover", coverText(plan));
  setContent("time-hint", result.timeHint);
  setContent("service-hint", result.serviceHint);
  setContent("cost-hint", `${counted(plan.orders.length, "order")}, ${counted(plan.suppliers.size, "supplier")}`);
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

// What is paid, if penalties make that differ from the cost, and each criterion.
const furtherColumns = (result, ordersOf, chargesOf = () => []) => [
  result.paid && moneyColumn("Paid", result, (row) => amountOf(ordersOf(row), "paid") + costOf(chargesOf(row))),
  ...criteriaOf(result).map(({ id, title }) =>
    numberColumn(`Total ${title}`, (row) => amountOf(ordersOf(row), id), (steps) => result[id].text(steps), { total: true }),
  ),
];

const componentsIn = (orders) => new Set(orders.map((order) => order.component)).size;

function showSuppliers(table, plan, reference, side) {
  const { result } = plan;
  const compares = reference && sameCurrency(reference.result, result);
  const column = (heading, ...ids) => {
    const value = (own) => sumOf(ids, (id) => amountOf(own.orders, id));
    return rows.some(value) && moneyColumn(heading, result, value);
  };
  const rows = supplierSummaries(plan, compares ? reference : null);
  const transport = plan.orders.some((order) => order.fixed) ? "Transport and order fees" : "Transport";
  const additions = [column(transport, "transport", "fixed"), column("Charges on criteria", "charges"), column("Penalty", "penalty")];
  const charged = chargeTotals(plan.charges.filter((charge) => charge.supplier)).map(([name]) =>
    moneyColumn(name, result, (own) => costOf(own.charges.filter((charge) => charge.name === name))),
  );
  table.show(
    [
      textColumn("Supplier", (own) => own.name.text),
      countColumn("Components quoted", (own) => own.quoted),
      countColumn("Awarded", (own) => componentsIn(own.orders), { text: (count) => (count ? countText(count) : "none") }),
      unitsColumn("Units", result, (own) => amountOf(own.orders, "quantity")),
      (additions.some(Boolean) || charged.length) && column("Goods", "goods"),
      ...additions,
      ...charged,
      moneyColumn("Cost", result, (own) => own.cost),
      numberColumn("Share of cost", (own) => own.cost, (cost) => shareText(cost, plan.cost)),
      ...furtherColumns(result, (own) => own.orders, (own) => own.charges),
      compares && moneyColumn(`Change from ${side}`, result, (own) => own.cost - own.before, { text: (steps) => result.cost.signed(steps) }),
      countColumn("Short if it fails", (own) => componentsIn(own.orders.filter((order) => order.vital)), { total: false }),
      rows.some((own) => own.chance) &&
        numberColumn("Chance that it fails", (own) => own.chance, (chance) => `${Number((100 * chance).toPrecision(3))}%`),
    ],
    rows,
    { extras: plan.charges.filter((charge) => !charge.supplier), extrasUnder: ["Cost", "Paid"] },
  );
}

function showComponents(table, report, plan) {
  const ordered = (order) => plan.result.quantity.brief(order.quantity);
  // A code is named only where it tells a supplier's orders apart.
  const source = ({ supplier, code }, orders) =>
    supplier.text + (code.text && orders.filter((own) => own.supplier === supplier).length > 1 ? ` (${code.text})` : "");
  const orderItem = (order, _, orders) =>
    html("li", {}, html("b", {}, ordered(order)), " ", html("span", { class: "name" }, source(order, orders)));
  const orders = (own) => own.orders.map((order) => `${source(order, own.orders)} ${ordered(order)}`).join(", ");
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
      ...furtherColumns(plan.result, (own) => own.orders),
      plan.components.some(remark) && textColumn("Surplus", remark),
    ],
    plan.components,
    { extras: plan.charges, extrasUnder: ["Cost", "Paid"] },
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
  const additions = [ifAny("+ Transport", "transport"), ifAny("+ Fixed cost", "fixed"), ifAny("+ Charges on criteria", "charges"), ifAny("+ Penalty", "penalty")];
  table.show(
    [
      textColumn("Supplier", (order) => order.supplier.text),
      textColumn("Component", (order) => order.component.text),
      plan.orders.some((order) => order.code.text) && textColumn("Order code", (order) => order.code.text),
      unitsColumn("Quantity", result, (order) => order.quantity),
      numberColumn("× Unit price", (order) => order.unit_price, (steps) => result.cost.exact(steps)),
      additions.some(Boolean) && moneyColumn("= Goods", result, (order) => order.goods),
      ...additions,
      moneyColumn("= Cost", result, (order) => order.cost),
      ...furtherColumns(result, (order) => [order]),
      numberColumn("Transport time", (order) => order.transportTime, (steps) => result.time.brief(steps)),
      ...detailsOf(plan).map(({ heading, at }) => textColumn(heading, (order) => order.details[at].text)),
    ],
    [...plan.orders].sort((a, b) => a.supplier.rank - b.supplier.rank),
    {
      extras: plan.charges,
      extrasUnder: ["= Cost", "Paid"],
      keep: ({ supplier }) => !filter.value || filter.value === String(supplier?.rank),
      kept: () => filter.value && `from ${filter.selectedOptions[0].text}`,
    },
  );
}
