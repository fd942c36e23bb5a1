// A table that can be searched and sorted.
//
// A column is { heading, value, text, node, kind, total }. `value(row)` is what it sorts by, and
// `text(value, row)` what it shows, unless `node(row)` builds the cell. `total` sums its values.

const LONG_TABLE = 16;

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const compared = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a < b ? -1 : Number(a > b));

const textColumn = (heading, value, more = {}) => ({ heading, value, text: String, kind: "name", ...more });
const numberColumn = (heading, value, text, more = {}) => ({ heading, value, text, kind: "number", ...more });
const countColumn = (heading, value, more = {}) => numberColumn(heading, value, countText, { total: true, ...more });
const unitsColumn = (heading, { quantity }, value, more = {}) =>
  numberColumn(heading, value, (steps) => quantity.brief(steps), { total: true, ...more });
const moneyColumn = (heading, { cost }, value, more = {}) =>
  numberColumn(heading, value, (steps) => cost.text(steps), { total: true, ...more });

// The label is for a narrow screen, where a row is a block with no headings above it.
function labelledCell({ heading, kind }, content, isFirst) {
  const attributes = isFirst ? { scope: "row" } : { "data-label": heading };
  return html(isFirst ? "th" : "td", { class: kind, ...attributes }, content);
}

class DataTable {
  // `id` is that of a section made by the template's `table` macro. `noun` is what a row is.
  constructor(id, noun) {
    this.section = byId(id);
    this.noun = noun;
    this.part = (selector) => this.section.querySelector(selector);
    this.sorting = null;
    this.rendered = new Map();
    this.part(".tools").addEventListener("input", () => this.renderFromTop());
  }

  // `extras` are charges beside the rows, which the columns headed `extrasUnder` add to their totals.
  // `keep` filters them as it does the rows, and `kept` says how.
  show(columns, rows, { extras = [], extrasUnder = [], keep = () => true, kept = () => "" } = {}) {
    Object.assign(this, { columns: columns.filter(Boolean), rows, extras, extrasUnder, keep, kept });
    this.render();
  }

  render() {
    const { columns } = this;
    const query = this.part("input").value.trim();
    const words = folded(query).split(/\s+/);
    const matches = (texts) => {
      const names = folded(texts.filter((_, at) => columns[at].kind !== "number").join(" "));
      return words.every((word) => names.includes(word));
    };
    const kept = this.rows.filter(this.keep);
    const lines = this.sorted([...kept])
      .map((row) => ({ row, texts: columns.map((column) => column.text(column.value(row), row)) }))
      .filter(({ texts }) => !query || matches(texts));
    const whole = lines.length === this.rows.length;
    const which = [this.kept(), query && `matching “${query}”`].filter(Boolean).join(", ");
    const all = counted(this.rows.length, this.noun);
    const count = whole ? all : `${countText(lines.length)} of ${all}: ${which}`;
    if (this.part(".count").textContent !== count) this.part(".count").textContent = count;
    this.part(".scroll").classList.toggle("long", this.rows.length > LONG_TABLE);
    this.renderHeadings();
    this.renderRows(lines);
    // Some of a supplier's rows do not bear its charges.
    const extras = lines.length === kept.length ? chargeTotals(this.extras.filter(this.keep)) : [];
    this.renderTotals(lines.map(({ row }) => row), extras.filter(([, amount]) => amount), lines.length === kept.length);
  }

  sorted(rows) {
    const column = this.columns.find(({ heading }) => heading === this.sorting?.heading);
    if (!column) return rows;
    return rows.sort((a, b) => this.sorting.way * compared(column.value(a), column.value(b)));
  }

  // Figures start with the largest, and names with A.
  sortBy({ heading, kind }) {
    const way = this.sorting?.heading === heading ? -this.sorting.way : kind === "number" ? -1 : 1;
    this.sorting = { heading, way };
    this.renderFromTop();
  }

  renderFromTop() {
    this.render();
    this.part(".scroll").scrollTop = 0;
  }

  renderHeadings() {
    const row = this.part(".data thead tr");
    const headings = JSON.stringify(this.columns.map(({ heading }) => heading));
    // Made anew, a button would lose the focus.
    if (headings !== this.headings) {
      this.headings = headings;
      this.rendered.clear();
      row.replaceChildren(
        ...this.columns.map((column) => {
          const button = html("button", { class: "screen" }, column.heading);
          button.addEventListener("click", () => this.sortBy(column));
          // A browser prints a button only once, and a heading belongs on every page.
          return html("th", { scope: "col", class: column.kind }, button, html("span", { class: "paper" }, column.heading));
        }),
      );
    }
    this.columns.forEach(({ heading }, at) => {
      if (heading !== this.sorting?.heading) row.cells[at].removeAttribute("aria-sort");
      else row.cells[at].setAttribute("aria-sort", this.sorting.way > 0 ? "ascending" : "descending");
    });
  }

  // Neighbouring plans share most rows, and leaving those alone keeps a step quick.
  renderRows(lines) {
    const body = this.part(".data tbody");
    const before = this.rendered;
    this.rendered = new Map();
    for (const { row, texts } of lines) {
      let key = JSON.stringify(texts);
      while (this.rendered.has(key)) key += "+";
      const cell = (column, at) => labelledCell(column, column.node?.(row) ?? texts[at], at === 0);
      this.rendered.set(key, before.get(key) ?? html("tr", {}, this.columns.map(cell)));
    }
    const wanted = new Set(this.rendered.values());
    for (const node of [...body.children]) if (!wanted.has(node)) node.remove();
    let next = body.firstElementChild;
    for (const node of wanted) {
      if (node === next) next = node.nextElementSibling;
      else body.insertBefore(node, next);
    }
  }

  renderTotals(rows, extras, whole) {
    const line = (label, amountIn) =>
      html(
        "tr",
        {},
        this.columns.map((column, at) => {
          const amount = at ? amountIn(column) : null;
          return labelledCell(column, at ? amount !== null && column.text(amount, {}) : label, at === 0);
        }),
      );
    const takesExtras = (column) => this.extrasUnder.includes(column.heading) && column.total;
    const total = (column) =>
      sumOf(rows, column.value) + (takesExtras(column) ? sumOf(extras, ([, amount]) => amount) : 0n);
    this.part(".data tfoot").replaceChildren(
      ...extras.map(([label, amount]) => line(label, (column) => (takesExtras(column) ? amount : null))),
      line(whole ? "Total" : "Total shown", (column) => (column.total ? total(column) : null)),
    );
  }
}
