// Looks plans up. Every figure was evaluated before the page was written; here they are only added.

const costOf = (lines) => sumOf(lines, (line) => line.cost);
// What neighbouring plans share is stored once, with the index of the plan where its run starts.
const runAt = (starts, index) => leadingCount(starts.length, (run) => starts[run] <= index) - 1;

// The chart can show the service level, in hundredths of a percent.
const SERVICE = { id: "level", name: "service level", axis: "Service level, %", places: 2 };

// It has a list for each total, under that total's id, as a plan has a value and a result a scale.
class PlanList {
  constructor(stored, result, names) {
    Object.assign(this, { stored, result, names, size: stored.numbers.length });
    this.indices = stored.numbers.map((_, index) => index);
    for (const { id } of result.totals) this[id] = stored.totals[id].map(BigInt);
    this[SERVICE.id] = stored.service.map((text) => BigInt(Math.round(100 * percentValue(text) || 0)));
  }

  plan(index) {
    const { stored, result } = this;
    const components = stored.components.map((runs) => this.component(runs, index));
    const orders = components.flatMap((component) => component.orders);
    const charges = stored.charges.map(([name, supplier, starts, costs]) => ({
      name,
      supplier: this.names[supplier],
      cost: BigInt(costs[runAt(starts, index)]),
    }));
    return {
      result,
      index,
      number: stored.numbers[index],
      ...Object.fromEntries([...result.totals, SERVICE].map(({ id }) => [id, this[id][index]])),
      service: stored.service[index],
      components,
      orders,
      suppliers: new Set(orders.map((order) => order.supplier)),
      // What the rules add to the cost or take off, beside the orders.
      charges,
    };
  }

  component({ name, demand, starts, rows, parts, quotes }, index) {
    const [lines, expected, worst, covered, service, remark] = parts[rows[runAt(starts, index)]];
    const orders = lines.map(([quote, vital, ...amounts]) => {
      const [supplier, code, price, transportTime, ...details] = quotes[quote];
      return {
        component: this.names[name],
        supplier: this.names[supplier],
        code: this.names[code],
        // Under incremental breaks, each order has its own among the amounts.
        unit_price: BigInt(price),
        transportTime: BigInt(transportTime),
        details: details.map((text) => this.names[text]),
        vital,
        ...Object.fromEntries(this.result.amounts.map((id, at) => [id, BigInt(amounts[at])])),
      };
    });
    return { name: this.names[name], demand, orders, expected, worst, covered, service, remark: remark ? this.names[remark].text : "" };
  }
}

const orderKey = ({ component, supplier }) => `${component.rank} ${supplier.rank}`;

// An order that is no longer quoted has no time and no yield, and counts at the price paid.
function loadBaseline({ plans, unquoted, prices, asPaid, notes, violations }, result, names) {
  const plan = new PlanList(plans, result, names).plan(0);
  const named = (component, supplier) => ({ component: names[component], supplier: names[supplier] });
  const lapsed = unquoted.map(([component, supplier, quantity, cost]) => ({ ...named(component, supplier), quantity: BigInt(quantity), cost: BigInt(cost) }));
  const orders = [...plan.orders, ...lapsed];
  return {
    ...plan,
    orders,
    suppliers: new Set(orders.map((order) => order.supplier)),
    cost: plan.cost + costOf(lapsed),
    ...(result.paid && { paid: plan.paid + costOf(lapsed) }),
    asPaid: asPaid === null ? null : BigInt(asPaid),
    pricesPaid: new Map(prices.map(([component, supplier, price]) => [orderKey(named(component, supplier)), BigInt(price)])),
    stillQuoted: !lapsed.length,
    notes,
    violations,
  };
}

function loadReport(stored) {
  const names = stored.names.map(([text, csv], rank) => ({ text, csv, rank }));
  const scales = (totals) => Object.fromEntries(totals.map((total) => [total.id, new Scale(total)]));
  const results = stored.results.map((own) => {
    const result = {
      ...own,
      ...scales(own.totals),
      quantity: new Scale({ places: stored.quantityPlaces }),
      suppliers: own.suppliers.map(([name, quoted, chance]) => ({ name: names[name], quoted, chance })),
    };
    result.plans = new PlanList(own.plans, result, names);
    result.baseline = own.baseline && loadBaseline(own.baseline, result, names);
    return result;
  });
  const figure = (id) => [...stored.objectives, SERVICE].find((own) => own.id === id);
  const pairs = stored.pairs.map(({ title, ids: [x, y, colour] }) => ({ title, x: figure(x), y: figure(y), colour: figure(colour) }));
  return { ...stored, names, results, pairs, scales: scales([...results[0].totals, SERVICE]) };
}

const sameCurrency = (a, b) => a.cost.code === b.cost.code;
const sameClock = (a, b) => a.clock === b.clock;
const isComparable = (report, a, b) => sameClock(a, b) || !report.objectives.some(({ id }) => id === "time");
// Nobody pays a penalty, so it is no part of a saving.
const payment = (plan) => plan.paid ?? plan.cost;
const criteriaOf = (result) => result.totals.filter(({ per }) => per);

// The own prices and carried columns that any of the plan's orders has.
const detailsOf = ({ result, orders }) =>
  result.details
    .map(([heading, csv], at) => ({ heading, csv, at }))
    .filter(({ at }) => orders.some((order) => order.details[at].text));

function planCsv(plan) {
  const { result } = plan;
  const detail = (at) => (order) => order.details[at].csv;
  const columns = [
    ["component", (order) => order.component.csv],
    ["supplier", (order) => order.supplier.csv],
    ["quantity", (order) => result.quantity.plain(order.quantity)],
    result.hasCodes && ["order_code", (order) => order.code.csv],
    ["unit_price", (order) => result.cost.plain(order.unit_price)],
    ["cost", (order) => result.cost.plain(order.cost)],
    result.paid && ["paid", (order) => result.cost.plain(order.paid)],
    ...detailsOf(plan).map(({ csv, at }) => csv && [csv, detail(at)]),
  ].filter(Boolean);
  const rows = [columns.map(([heading]) => heading), ...plan.orders.map((order) => columns.map(([, cell]) => cell(order)))];
  return rows.map((cells) => `${cells.join(",")}\n`).join("");
}
