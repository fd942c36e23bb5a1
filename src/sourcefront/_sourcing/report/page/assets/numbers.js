// Totals and quantities are BigInt counts of steps, since one can have more digits than a float.

const countText = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count, noun) => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;
const magnitude = (value) => (value < 0 ? -value : value);
const signOf = (value) => (value < 0 ? "−" : value > 0 ? "+" : "");

// Writes and reads one kind of figure. A `currency` stands before the number, and a `unit` after it.
// It has `places` decimals, of which `shown` are written, and `least` even if they are zeros.
class Scale {
  constructor({ places, shown = places, least = 0, currency = "", code = "", unit = "" }) {
    Object.assign(this, { places, shown, least, currency, code, unit });
    this.lastShown = 10n ** BigInt(places - shown);
  }

  // With no sign and no separators, and with at least `least` decimals.
  plain(steps, least = this.least) {
    const digits = magnitude(steps).toString().padStart(this.places + 1, "0");
    const point = digits.length - this.places;
    const decimals = digits.slice(point).replace(/0+$/, "").padEnd(least, "0");
    return digits.slice(0, point) + (decimals && `.${decimals}`);
  }

  exact(steps, least = this.least) {
    const number = this.plain(steps, least).replace(/^\d+/, countText);
    const unit = number === "1" ? this.unit.replace(/s$/, "") : this.unit;
    return (steps < 0 ? "−" : "") + this.currency + number + (unit && `\u00a0${unit}`);
  }

  // Rounded, unless nothing would be left of it.
  brief(steps, least = this.least) {
    const rounded = ((magnitude(steps) + this.lastShown / 2n) / this.lastShown) * this.lastShown;
    return this.exact((steps < 0 ? -rounded : rounded) || steps, least);
  }

  // With its last zeros, so that a column's figures line up.
  text(steps) {
    return this.brief(steps, this.shown);
  }

  // As a limit that the figure is within.
  roundedUp(steps) {
    return this.exact(((steps + this.lastShown - 1n) / this.lastShown) * this.lastShown);
  }

  signed(steps) {
    return signOf(steps) + this.brief(magnitude(steps));
  }

  value(steps) {
    return Number(steps) / 10 ** this.places;
  }

  // The whole steps in a typed number, or null. A comma may only separate thousands.
  parse(typed) {
    const match = /^([1-9]\d{0,2}(?:[,\s]\d{3})+|\d+|(?=\.\d))(?:\.(\d*))?$/.exec(this.bare(typed));
    if (!match) return null;
    const decimals = (match[2] ?? "").padEnd(this.places, "0").slice(0, this.places);
    return BigInt(match[1].replace(/\D/g, "") + decimals);
  }

  // Without this scale's own label. Another currency or unit stays, and so is not taken for ours.
  bare(typed) {
    let text = typed.trim().toLowerCase();
    const sign = this.currency.replace(/[^\p{Sc}]/gu, "");
    const labels = [this.currency.trim(), this.code, sign, this.unit, this.unit.replace(/s$/, "")];
    for (const label of labels.filter(Boolean).map((own) => own.toLowerCase())) {
      if (text.startsWith(label)) text = text.slice(label.length).trim();
      else if (text.endsWith(label)) text = text.slice(0, -label.length).trim();
    }
    return this.currency ? text : text.replace(/^\p{Sc}\s*|\s*\p{Sc}$/u, "");
  }
}

// Orders shares as they are shown, so that "lower" is never said of two that read the same.
const percentValue = (text) =>
  parseFloat(text.replace(/[<>]/, "")) + ({ "<": -0.05, ">": 0.05 }[text[0]] ?? 0);

const sumOf = (items, amount) => items.reduce((sum, item) => sum + BigInt(amount(item)), 0n);

function shareText(part, whole) {
  if (!whole) return "";
  const share = (100 * Number(magnitude(part))) / Number(whole);
  return share > 0 && share < 0.05 ? "<0.1%" : `${share.toFixed(1)}%`;
}

// The first of the items with the least score.
function best(items, score) {
  let [found, least] = [items[0], score(items[0])];
  for (const item of items) {
    const own = score(item);
    if (own < least) [found, least] = [item, own];
  }
  return found;
}

// How many of the indices below `size` pass a test that passes only the first ones.
function leadingCount(size, passes) {
  let [low, high] = [0, size];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
