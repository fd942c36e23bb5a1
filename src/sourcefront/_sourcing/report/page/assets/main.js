// Joins the controls to the choice, and the choice to what is shown.

const PRINTED_CHART_WIDTH = 680;

function showChoice(choice, chart, tables) {
  const { report, plan, pinned } = choice;
  const { result } = plan;
  const totals = report.objectives.map(({ id, name }) => `${name} ${result[id].brief(plan[id])}`).join(", ");
  const spoken = `Plan ${plan.number}: ${totals}${plan.service && `, service level ${plan.service}`}`;
  const slider = { valuemax: result.size, valuenow: plan.number, valuetext: spoken };
  for (const [name, value] of Object.entries(slider)) chart.node.setAttribute(`aria-${name}`, value);
  chart.show(choice);
  showScenarios(choice);
  showTotals(plan);
  showLimits(choice);
  showChanges(tables.changes, choice);
  showSuppliers(tables.suppliers, plan, pinned ?? result.baseline, pinned ? "pinned" : "current");
  showComponents(tables.components, report, plan);
  showOrderLines(tables.lines, plan);
  // The chart speaks for itself while it has the focus.
  setContent("spoken", document.activeElement === chart.node ? "" : spoken);
  setContent("pin", pinned ? `Unpin ${planName(report, pinned)}` : "Pin to compare");
  byId("steps").hidden = result.plans.size === 1;
  byId("as-good").hidden = !result.baseline?.stillQuoted;
  showPlanButtons(plan);
}

function connectControls(choice, chart, draw) {
  const { report } = choice;
  const on = (id, type, handler) => byId(id)?.addEventListener(type, handler);
  const nearest = (event) => chart.nearest(event, choice.plan.result);
  on("chart", "click", (event) => {
    const { result, distance } = nearest(event);
    choice.choose(result, distance);
  });
  on("chart", "mousemove", (event) => chart.preview(nearest(event)));
  on("chart", "mouseleave", () => chart.preview(null));
  on("pair", "change", (event) => {
    choice.setPair(event.target.selectedIndex);
    draw();
    choice.stay();
  });
  for (const button of document.querySelectorAll("[data-least]")) {
    button.addEventListener("click", () => {
      const { result } = choice.plan;
      choice.choose(result, (index) => result.plans[button.dataset.least][index]);
    });
  }
  on("previous", "click", () => choice.move(-1));
  on("compromise", "click", () => choice.select(choice.plan.result, choice.plan.result.compromise));
  on("next", "click", () => choice.move(1));
  on("as-good", "click", () => {
    const { result } = choice.plan;
    for (const { id } of report.objectives.slice(1)) choice.setLimit(id, result[id].exact(result.baseline[id]));
    choice.applyLimits();
  });
  on("pin", "click", () => choice.togglePin());
  on("print", "click", () => window.print());
  on("download", "click", () => {
    const { plan } = choice;
    download(`${plan.result.fileName}-plan-${plan.number}.csv`, planCsv(plan));
  });
  for (const result of report.results) on(`result-${result.look}`, "change", () => choice.switchTo(result));
  // Not links, since the address holds the view.
  for (const button of document.querySelectorAll("[data-section]")) {
    button.addEventListener("click", () => {
      const section = byId(button.dataset.section);
      section.scrollIntoView();
      section.focus({ preventScroll: true });
    });
  }
}

// Keys choose a plan only while the chart is in view, and never where they have another job.
function connectKeys(choice, chart) {
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !isInView(chart.node)) return;
    const busy = event.target.closest("input, select, .scroll") || !getSelection().isCollapsed;
    const sideways = /^Arrow(Left|Right)$/.test(event.key) && !busy;
    const points = pointsMovedBy(event, choice.plan.result.plans.size);
    if (!points || !(sideways || event.target === chart.node)) return;
    event.preventDefault();
    choice.move(points);
  });
}

// Browsers limit how often the address may change, so a held key saves only when it is let go.
function viewSaver(choice) {
  let held = false;
  document.addEventListener("keydown", (event) => (held = event.repeat), true);
  document.addEventListener("keyup", () => {
    if (held) saveView(choice);
    held = false;
  });
  return () => held || saveView(choice);
}

function start() {
  const report = loadReport(JSON.parse(byId("report").textContent));
  const chart = new Chart(byId("chart"), report);
  const tables = {
    suppliers: new DataTable("suppliers", "supplier"),
    components: new DataTable("components", "component"),
    lines: new DataTable("lines", "order"),
    changes: new DataTable("changes", "changed order"),
  };
  const choice = new Choice(report, () => {
    showChoice(choice, chart, tables);
    save();
  });
  const save = viewSaver(choice);
  let printing = false;
  const draw = () => {
    chart.draw(printing ? PRINTED_CHART_WIDTH : Math.max(280, chart.node.parentNode.clientWidth), choice.pair);
    chart.show(choice);
  };
  const restore = () => {
    restoreView(choice);
    byId("pair").selectedIndex = report.pairs.indexOf(choice.pair);
    draw();
    showChoice(choice, chart, tables);
  };
  connectControls(choice, chart, draw);
  connectLimits(choice);
  connectPlanButtons(choice);
  connectKeys(choice, chart);
  new ResizeObserver(() => {
    document.documentElement.style.scrollPaddingTop = `${byId("bar").offsetHeight + 8}px`;
  }).observe(byId("bar"));
  window.addEventListener("hashchange", restore);
  window.addEventListener("pageshow", (event) => event.persisted && restore());
  window.addEventListener("resize", draw);
  for (const type of ["beforeprint", "afterprint"]) {
    window.addEventListener(type, () => {
      printing = type === "beforeprint";
      draw();
    });
  }
  draw();
  restore();
}

start();
