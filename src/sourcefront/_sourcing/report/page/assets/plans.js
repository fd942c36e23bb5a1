// Looks plans up. Every figure was evaluated before the page was written; here they are only added.

const costOf = (lines) => sumOf(lines, (line) => line.cost);
// What neighbouring plans share is stored once, with the index of the plan where its run starts.
const runAt = (starts, index) => leadingCount(starts.length, (run) => starts[run] <= index) - 1;

class PlanList {
  constructor(stored, result, names) {
    this.stored = stored;
    this.result = result;
    this.names = names;
    this.cost = stored.cost.map(BigInt);
    this.time = stored.time.map(BigInt);
    this.size = this.cost.length;
  }

  // -1 where every plan is dearer.
  fastestWithin(budget) {
    return leadingCount(this.size, (index) => this.cost[index] <= budget) - 1;
  }

  // `size` where every plan is slower.
  cheapestWithin(deadline) {
    return leadingCount(this.size, (index) => this.time[index] > deadline);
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
      cost: this.cost[index],
      time: this.time[index],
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
    const orders = lines.map(([quote, quantity, cost, vital]) => {
      const [supplier, price, fixed, transportTime, ...details] = quotes[quote];
      const goods = BigInt(price) * BigInt(quantity);
      return {
        component: this.names[name],
        supplier: this.names[supplier],
        quantity,
        price: BigInt(price),
        goods,
        transport: BigInt(cost) - goods - BigInt(fixed),
        fixed: BigInt(fixed),
        cost: BigInt(cost),
        transportTime: BigInt(transportTime),
        details: details.map((text) => this.names[text]),
        vital,
      };
    });
    return { name: this.names[name], demand, orders, expected, worst, covered, service, remark: remark ? this.names[remark].text : "" };
  }
}

// An order that is no longer quoted has no time and no yield, and counts at the price paid.
function loadBaseline({ plans, unquoted, prices, paid, today, notes, violations }, result, names) {
  const plan = new PlanList(plans, result, names).plan(0);
  const lapsed = unquoted.map(([component, supplier, quantity, cost]) => ({
    component: names[component],
    supplier: names[supplier],
    quantity,
    cost: BigInt(cost),
  }));
  const orders = [...plan.orders, ...lapsed];
  return {
    ...plan,
    orders,
    suppliers: new Set(orders.map((order) => order.supplier)),
    cost: BigInt(today),
    paid: paid === null ? null : BigInt(paid),
    pricesPaid: new Map(prices.map(([component, supplier, price]) => [`${component} ${supplier}`, BigInt(price)])),
    stillQuoted: !lapsed.length,
    notes,
    violations,
  };
}

function loadReport(stored) {
  const names = stored.names.map(([text, csv], rank) => ({ text, csv, rank }));
  const results = stored.results.map((own) => {
    const result = {
      ...own,
      cost: new Scale(stored.costPlaces, { currency: own.currencySign, code: own.currency }),
      time: new Scale(stored.timePlaces, { unit: own.timeUnit }),
      suppliers: own.suppliers.map(([name, quoted, chance]) => ({ name: names[name], quoted, chance })),
    };
    result.plans = new PlanList(own.plans, result, names);
    result.baseline = own.baseline && loadBaseline(own.baseline, result, names);
    return result;
  });
  return { ...stored, names, results, cost: new Scale(stored.costPlaces), time: new Scale(stored.timePlaces) };
}

const sameCurrency = (a, b) => a.currency === b.currency;
const sameClock = (a, b) => a.timeHint === b.timeHint && a.timeUnit === b.timeUnit;

// The order codes, own prices and carried columns that any of the plan's orders has.
const detailsOf = ({ result, orders }) =>
  result.details
    .map(([heading, csv], at) => ({ heading, csv, at }))
    .filter(({ at }) => orders.some((order) => order.details[at].text));

function planCsv(report, plan) {
  const details = detailsOf(plan).filter(({ csv }) => csv);
  const line = (order) => [
    ...[order.component.csv, order.supplier.csv, order.quantity],
    ...details.map(({ at }) => order.details[at].csv),
  ];
  const rows = [[report.csvHeader, ...details.map(({ csv }) => csv)], ...plan.orders.map(line)];
  return rows.map((cells) => `${cells.join(",")}\n`).join("");
}
