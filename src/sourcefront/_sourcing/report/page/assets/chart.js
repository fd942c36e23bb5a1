// The fronts, on two of their figures. A third objective is shown by colour.

const MARK_EVERY_POINT_UP_TO = 120;
const PIXELS_BETWEEN_MARKS = 70;
const PIXELS_FOR_EACH_MARK = 5;
const LETTER_WIDTH = 7;
const BOLD_LETTER_WIDTH = 7.5;

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

class Chart {
  constructor(node, report) {
    this.node = node;
    this.report = report;
    this.flags = svg("g");
    this.hover = svg("g");
  }

  axisOf({ id }, withBaseline = true) {
    const ends = this.report.results.flatMap(({ plans, baseline }) => [
      ...[1n, -1n].map((way) => plans[id][best(plans.indices, (index) => way * plans[id][index])]),
      ...(withBaseline && baseline?.stillQuoted ? [baseline[id]] : []),
    ]);
    return new Axis(id, ends, this.report.scales[id]);
  }

  draw(width, pair) {
    Object.assign(this, { pair, x: this.axisOf(pair.x), y: this.axisOf(pair.y), scattered: [] });
    this.colours = pair.colour && this.axisOf(pair.colour, false);
    const height = Math.round(Math.min(420, Math.max(280, width * 0.56)));
    const upTicks = this.y.ticks(7);
    const left = 32 + LETTER_WIDTH * Math.max(2, ...upTicks.map((tick) => tick.text.length));
    const [right, top, bottom] = [width - 14, 10, height - 44];
    this.x.spanning(left, right);
    this.y.spanning(bottom, top);
    const labelWidth = 24 + LETTER_WIDTH * Math.max(...this.x.ticks(8).map((tick) => tick.text.length));
    const acrossTicks = this.x.ticks(Math.max(2, Math.min(8, Math.floor((right - left) / labelWidth))));
    const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
    const title = (transform, text) => svg("text", { transform, class: "title" }, text);
    this.node.setAttribute("viewBox", `0 0 ${width} ${height}`);
    setContent("choose-title", pair.title);
    setContent(
      this.node.id,
      acrossTicks.flatMap(({ steps, text }) => [
        this.rule(this.x, steps, "grid"),
        label(this.x.place(steps), bottom + 17, "middle", text),
      ]),
      upTicks.flatMap(({ steps, text }) => [
        this.rule(this.y, steps, "grid"),
        label(left - 7, this.y.place(steps) + 4, "end", text),
      ]),
      svg("path", { d: `M${left} ${top}V${bottom}H${right}`, class: "axis" }),
      title(`translate(${(left + right) / 2} ${height - 5})`, pair.x.axis),
      title(`translate(13 ${(top + bottom) / 2}) rotate(-90)`, pair.y.axis),
      this.report.results.flatMap((result) =>
        String(result.objectives) === String([pair.x.id, pair.y.id]) && !pair.colour ? this.staircase(result) : this.scatter(result),
      ),
      this.hover,
      this.flags,
    );
    this.drawKeys();
  }

  // Where colour stands for an objective, results differ only in their marks.
  drawKeys() {
    const { colours, pair } = this;
    for (const result of this.report.results) {
      const look = colours ? { ...result, colour: "#52616e" } : result;
      const line = !colours && result.plans.size > 1 ? [lineOf(look, "M0 8H40")] : [];
      document.querySelector(`[data-key="${result.look}"]`)?.replaceChildren(...line, markAt(look, 20, 8));
    }
    const end = (steps) => html("span", {}, colours.scale.brief(BigInt(steps)));
    const ramp = html("span", { class: "ramp", style: `background: linear-gradient(to right, ${RAMP.map(rgb)})` });
    setOptional("colour-key", colours && [html("b", { class: "name" }, pair.colour.axis), html("span", {}, end(colours.least), ramp, end(colours.most))]);
  }

  rule(axis, steps, kind) {
    const { x, y } = this;
    const d = axis === x ? `M${x.place(steps)} ${y.start}V${y.end}` : `M${x.start} ${y.place(steps)}H${x.end}`;
    return svg("path", { d, class: kind });
  }

  position(plans, index) {
    return [this.x.place(plans[this.x.id][index]), this.y.place(plans[this.y.id][index])];
  }

  mark(result, index, size) {
    const colour = this.colours?.colour(result.plans[this.colours.id][index]) ?? result.colour;
    return markAt({ ...result, colour }, ...this.position(result.plans, index), size);
  }

  // No plan lies between two points.
  staircase(result) {
    const { plans } = result;
    // On a dense front, marks are there only to tell it from another.
    const apart = this.report.results.length > 1 ? PIXELS_BETWEEN_MARKS : Infinity;
    const spacing = plans.size > MARK_EVERY_POINT_UP_TO ? apart : 0;
    let drawn = this.position(plans, 0);
    let marked = drawn;
    let path = `M${drawn}`;
    const marks = [markAt(result, ...drawn)];
    for (let index = 1; index < plans.size; index++) {
      const [x, y] = this.position(plans, index);
      const isAway = (from, pixels) =>
        index === plans.size - 1 || Math.hypot(x - from[0], y - from[1]) >= pixels;
      if (isAway(drawn, 0.5)) {
        path += `H${x.toFixed(1)}V${y.toFixed(1)}`;
        drawn = [x, y];
      }
      if (isAway(marked, spacing)) {
        marks.push(markAt(result, x, y));
        marked = [x, y];
      }
    }
    return [lineOf(result, path), ...marks];
  }

  // Of the points that would hide each other, only the best in the third objective is drawn.
  scatter(result) {
    const { plans } = result;
    const third = plans[this.colours?.id ?? "cost"];
    const cells = new Map();
    for (const index of plans.indices) {
      const cell = String(this.position(plans, index).map((place) => Math.round(place / PIXELS_FOR_EACH_MARK)));
      if (!cells.has(cell) || third[index] < third[cells.get(cell)]) cells.set(cell, index);
    }
    const size = cells.size > MARK_EVERY_POINT_UP_TO ? 0.8 : 1.2;
    const drawn = [...cells.values()].sort((a, b) => compared(third[b], third[a]));
    const marks = drawn.map((index) => ({ plans, index, node: this.mark(result, index, size) }));
    this.scattered.push(...marks);
    return marks.map(({ node }) => node);
  }

  // Shades what a limit rules out.
  beyond({ id, steps }) {
    const { x, y } = this;
    const axis = [x, y].find((own) => own.id === id);
    if (!axis || steps > axis.high) return [];
    const edge = axis.place(Math.max(Number(steps), axis.low));
    const [left, bottom] = axis === x ? [edge, y.start] : [x.start, edge];
    const shade = svg("path", { d: `M${left} ${bottom}H${x.end}V${y.end}H${left}z`, class: "beyond" });
    return [shade, axis.holds(steps) && this.rule(axis, steps, "limit")];
  }

  show({ plan, pinned, inForce }) {
    const baseline = plan.result.baseline?.stillQuoted && plan.result.baseline;
    const flags = [
      [plan, plan.result.size > 1 ? `Plan ${countText(plan.number)}` : "Chosen", MARKS[0], "chosen", -1],
      [pinned, "Pinned", "M-7-7h14v14h-14z", "pinned", 1],
      [baseline, "Current plan", "M-5-5l10 10m0-10l-10 10", "baseline", -1],
    ]
      .filter(([point]) => point)
      .map(([point, ...rest]) => [[this.x, this.y].map((axis) => axis.place(point[axis.id])), ...rest]);
    const taken = flags.map(([[x, y]]) => ({ left: x - 9, right: x + 9, top: y - 9, bottom: y + 9 }));
    const parts = [...inForce.flatMap((limit) => this.beyond(limit)), ...flags.map((flag) => this.flag(...flag, taken)).reverse()];
    this.flags.replaceChildren(...parts.filter(Boolean));
    for (const { plans, index, node } of this.scattered) {
      node.classList.toggle("ruled-out", inForce.some(({ id, steps }) => plans[id][index] > steps));
    }
  }

  // `side` is -1 for a label above the point and 1 for one below, unless a `taken` box is there.
  flag([x, y], text, d, kind, side, taken) {
    const width = text.length * BOLD_LETTER_WIDTH;
    const boxes = [1, 2.5, 4, 5.5].flatMap((far) => [far * side, -far * side]).flatMap((rise) =>
      [-side, side].map((way) => {
        const [left, middle] = [way > 0 ? x + 12 : x - 12 - width, y + 11 * rise];
        return { way, rise, left, right: left + width, top: middle - 8, bottom: middle + 8 };
      }),
    );
    const inside = boxes.filter(
      ({ left, right, top }) => left >= this.x.start && right <= this.x.end && top >= 0,
    );
    const box = inside.find((own) => !taken.some((other) => overlap(own, other))) ?? inside[0] ?? boxes[0];
    taken.push(box);
    const place = { x: 12 * box.way, y: 4 + 11 * box.rise, "text-anchor": box.way < 0 ? "end" : "start" };
    const attributes = { class: `flag ${kind}`, transform: `translate(${x} ${y})` };
    return svg("g", attributes, svg("path", { d }), svg("text", place, text));
  }

  preview(point) {
    this.hover.replaceChildren(...(point ? [this.mark(point.result, point.index, 1.6)] : []));
  }

  // The nearest point, and the `distance` of each plan of its result. Of equals, `favoured` wins.
  nearest(event, favoured) {
    const toChart = this.node.getScreenCTM().inverse();
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
    const points = [favoured, ...this.report.results.filter((own) => own !== favoured)].map((result) => {
      const distance = (index) => {
        const [x, y] = this.position(result.plans, index);
        return (x - pointer.x) ** 2 + (y - pointer.y) ** 2;
      };
      return { result, distance, index: best(result.plans.indices, distance) };
    });
    return best(points, ({ distance, index }) => distance(index));
  }
}
