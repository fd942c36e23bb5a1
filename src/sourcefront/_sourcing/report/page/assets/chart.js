// The fronts, with cost to the right and time upwards.

const MARK_EVERY_POINT_UP_TO = 120;
const PIXELS_BETWEEN_MARKS = 70;
const LETTER_WIDTH = 7;
const BOLD_LETTER_WIDTH = 7.5;

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

class Chart {
  constructor(node, report) {
    this.node = node;
    this.report = report;
    const ends = (objective) =>
      report.results.flatMap(({ plans, baseline }) => [
        plans[objective][0],
        plans[objective].at(-1),
        ...(baseline?.stillQuoted ? [baseline[objective]] : []),
      ]);
    this.x = new Axis(ends("cost"), report.cost);
    this.y = new Axis(ends("time"), report.time);
    this.flags = svg("g");
    this.hover = svg("g");
  }

  draw(width) {
    const height = Math.round(Math.min(420, Math.max(280, width * 0.56)));
    const timeTicks = this.y.ticks(7);
    const left = 32 + LETTER_WIDTH * Math.max(2, ...timeTicks.map((tick) => tick.text.length));
    const [right, top, bottom] = [width - 14, 10, height - 44];
    this.x.spanning(left, right);
    this.y.spanning(bottom, top);
    const labelWidth = 24 + LETTER_WIDTH * countText(Math.round(this.report.cost.value(this.x.high))).length;
    const costTicks = this.x.ticks(Math.max(2, Math.min(8, Math.floor((right - left) / labelWidth))));
    const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);
    const title = (transform, text) => svg("text", { transform, class: "title" }, text);
    this.node.setAttribute("viewBox", `0 0 ${width} ${height}`);
    setContent(
      this.node.id,
      costTicks.flatMap(({ steps, text }) => [
        this.rule("cost", steps, "grid"),
        label(this.x.place(steps), bottom + 17, "middle", text),
      ]),
      timeTicks.flatMap(({ steps, text }) => [
        this.rule("time", steps, "grid"),
        label(left - 7, this.y.place(steps) + 4, "end", text),
      ]),
      svg("path", { d: `M${left} ${top}V${bottom}H${right}`, class: "axis" }),
      title(`translate(${(left + right) / 2} ${height - 5})`, this.report.costTitle),
      title(`translate(13 ${(top + bottom) / 2}) rotate(-90)`, this.report.timeTitle),
      this.report.results.flatMap((result) => this.front(result)),
      this.hover,
      this.flags,
    );
  }

  rule(objective, steps, kind) {
    const { x, y } = this;
    const d =
      objective === "cost"
        ? `M${x.place(steps)} ${y.start}V${y.end}`
        : `M${x.start} ${y.place(steps)}H${x.end}`;
    return svg("path", { d, class: kind });
  }

  position(plans, index) {
    return [this.x.place(plans.cost[index]), this.y.place(plans.time[index])];
  }

  // A staircase, since no plan lies between two points.
  front(result) {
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

  // Shades what a budget or a deadline rules out.
  beyond(objective, steps) {
    const { x, y } = this;
    const axis = objective === "cost" ? x : y;
    if (steps === null || steps > axis.high) return [];
    const edge = axis.place(Math.max(Number(steps), axis.low));
    const [left, bottom] = objective === "cost" ? [edge, y.start] : [x.start, edge];
    const shade = svg("path", { d: `M${left} ${bottom}H${x.end}V${y.end}H${left}z`, class: "beyond" });
    return [shade, axis.holds(steps) && this.rule(objective, steps, "limit")];
  }

  show({ plan, pinned, limits }) {
    const baseline = plan.result.baseline?.stillQuoted && plan.result.baseline;
    const flags = [
      [plan, `Plan ${countText(plan.number)}`, MARKS[0], "chosen", -1],
      [pinned, "Pinned", "M-7-7h14v14h-14z", "pinned", 1],
      [baseline, "Current plan", "M-5-5l10 10m0-10l-10 10", "baseline", -1],
    ].filter(([point]) => point);
    const taken = flags.map(([{ cost, time }]) => {
      const [x, y] = [this.x.place(cost), this.y.place(time)];
      return { left: x - 9, right: x + 9, top: y - 9, bottom: y + 9 };
    });
    const parts = [
      ...Object.entries(limits).flatMap(([objective, { steps }]) => this.beyond(objective, steps)),
      ...flags.map((flag) => this.flag(...flag, taken)).reverse(),
    ];
    this.flags.replaceChildren(...parts.filter(Boolean));
  }

  // `side` is -1 for a label above the point and 1 for one below, unless a `taken` box is there.
  flag({ cost, time }, text, d, kind, side, taken) {
    const [x, y] = [this.x.place(cost), this.y.place(time)];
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
    this.hover.replaceChildren(
      ...(point ? [markAt(point.result, ...this.position(point.result.plans, point.index), 1.5)] : []),
    );
  }

  // Where fronts coincide, `favoured` wins.
  nearest(event, favoured) {
    const toChart = this.node.getScreenCTM().inverse();
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
    let best = { distance: Infinity };
    for (const result of [favoured, ...this.report.results.filter((own) => own !== favoured)]) {
      for (let index = 0; index < result.plans.size; index++) {
        const [x, y] = this.position(result.plans, index);
        const distance = (x - pointer.x) ** 2 + (y - pointer.y) ** 2;
        if (distance < best.distance) best = { distance, result, index };
      }
    }
    return best;
  }
}
