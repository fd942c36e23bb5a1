// Costs and times are BigInt counts of steps, since a total can have more digits than a float.

const countText = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count, noun) => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;
const magnitude = (value) => (value < 0 ? -value : value);
const signOf = (value) => (value < 0 ? "−" : value > 0 ? "+" : "");

// Writes and reads one kind of figure. A `currency` stands before the number, and a `unit` after it.
class Scale {
  constructor(places, { currency = "", code = "", unit = "" } = {}) {
    Object.assign(this, { places, currency, code, unit });
  }

  digits(steps) {
    const digits = magnitude(steps).toString().padStart(this.places + 1, "0");
    const point = digits.length - this.places;
    const whole = countText(digits.slice(0, point));
    return this.places ? `${whole}.${digits.slice(point)}` : whole;
  }

  labelled(number) {
    const unit = number === "1" ? this.unit.replace(/s$/, "") : this.unit;
    return this.currency + number + (unit && `\u00a0${unit}`);
  }

  // With every decimal, so that a column's figures line up.
  text(steps) {
    return (steps < 0 ? "−" : "") + this.labelled(this.digits(steps));
  }

  brief(steps) {
    const digits = this.digits(steps);
    return this.labelled(this.places ? digits.replace(/\.?0*$/, "") : digits);
  }

  signed(steps) {
    return signOf(steps) + this.labelled(this.digits(steps));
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
