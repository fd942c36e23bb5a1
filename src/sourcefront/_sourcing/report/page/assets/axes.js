// The chart's scales, and the marks that tell results apart without their colours.

const MARKS = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  "M-3.6-3.6h7.2v7.2h-7.2z",
  "M0-5l4.8 8.4h-9.6z",
  "M0-5l5 5-5 5-5-5z",
  "M0 5l4.8-8.4h-9.6z",
];
const DASHES = ["none", "7 3", "2 3", "9 3 2 3"];

// Stops of viridis, which colour-blind readers can follow, without its palest end.
const RAMP = [[68, 1, 84], [62, 74, 137], [38, 130, 142], [53, 183, 121], [194, 223, 35]];

const rgb = (channels) => `rgb(${channels.map(Math.round).join(" ")})`;

const markAt = (result, x, y, size = 1) =>
  svg("path", {
    d: MARKS[result.look % MARKS.length],
    transform: `translate(${x} ${y}) scale(${size})`,
    fill: result.colour,
    class: "mark",
  });

const lineOf = (result, d) =>
  svg("path", {
    d,
    stroke: result.colour,
    "stroke-dasharray": DASHES[result.look % DASHES.length],
    class: "front",
  });

class Axis {
  // `values` are in steps of `scale`.
  constructor(id, values, scale) {
    const [least, most] = [Math.min, Math.max].map((end) => end(...values.map(Number)));
    const margin = (most - least) * 0.06 || Math.max(most * 0.02, 1);
    Object.assign(this, { id, scale, least, most, low: least - margin, high: most + margin });
  }

  spanning(start, end) {
    this.start = start;
    this.end = end;
  }

  place(steps) {
    const share = (Number(steps) - this.low) / (this.high - this.low);
    return this.start + share * (this.end - this.start);
  }

  colour(steps) {
    const place = ((RAMP.length - 1) * (Number(steps) - this.least)) / (this.most - this.least || 1);
    const stop = Math.min(Math.floor(place), RAMP.length - 2);
    return rgb(RAMP[stop].map((from, at) => from + (place - stop) * (RAMP[stop + 1][at] - from)));
  }

  holds(steps) {
    return this.low <= steps && steps <= this.high;
  }

  ticks(wanted) {
    const rough = Math.max((this.high - this.low) / wanted, 1);
    const power = Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].map((n) => n * 10 ** power).find((size) => size >= rough);
    const minimumFractionDigits = Math.max(0, this.scale.places - Math.floor(Math.log10(step)));
    const first = Math.max(0, Math.ceil(this.low / step));
    const ticks = Array.from({ length: wanted + 1 }, (_, count) => (first + count) * step)
      .filter((steps) => steps <= this.high && (this.id !== SERVICE.id || this.scale.value(steps) <= 100))
      .map((steps) => ({
        steps,
        text: this.scale.value(steps).toLocaleString("en-US", { minimumFractionDigits }),
      }));
    // One tick alone gives no scale.
    return ticks.length < 2 && rough > 1 ? this.ticks(wanted + 1) : ticks;
  }
}
