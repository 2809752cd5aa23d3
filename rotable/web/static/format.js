// Figures, written as the report writes them.

const formats = new Map();

export function fixed(value, decimals = 0) {
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat("en-US", digits));
  }
  return formats
    .get(decimals)
    .format(value || 0)
    .replace("-", "−");
}

export function money(amount, currency = "") {
  const cents = Math.abs(amount) < 1000 && Math.round(amount * 100) % 100 !== 0;
  return fixed(amount, cents ? 2 : 0) + (currency && `\u00a0${currency}`);
}

/** To three significant digits, or as a whole number. */
export function figure(value) {
  if (value == null) return "–";
  if (Math.abs(value) < 1e-4) return Math.abs(value) < 1e-12 ? "0" : "<0.0001";
  return fixed(value, Math.max(2 - Math.floor(Math.log10(Math.abs(value))), 0));
}

/** What is short of 100% never shows as 100%. */
export function percent(share, decimals = 2) {
  if (share == null) return "–";
  return `${fixed(share < 1 ? Math.min(100 * share, 100 - 10 ** -decimals) : 100, decimals)}%`;
}

export const signed = (value, write = fixed) =>
  (value > 0 ? "+" : value < 0 ? "−" : "") + write(Math.abs(value));
export const counted = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;
export const margin = (halfWidth) => `± ${fixed(Math.max(100 * halfWidth, 0.01), 2)} points`;

export const MEASURES = {
  availability: "Availability",
  fill_rate: "Fill rate",
  backorders: "Backorders",
};
export const level = (measure, value, decimals) =>
  measure === "backorders" ? figure(value) : percent(value, decimals);
