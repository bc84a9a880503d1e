// Numbers as the reports write them.

/** @param {number} value */
export function number(value) {
  const size = Math.abs(value);
  if (!Number.isFinite(size)) return "-";
  if (size < 0.0005) return "0";
  const digits = size < 0.1 ? 3 : size < 1 ? 2 : size < 99.95 ? 1 : 0;
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/**
 * @param {number} seconds
 * @param {number} like The unit suits this, for values that are read side by side.
 */
export function duration(seconds, like = seconds) {
  const size = Math.abs(like);
  const [unit, name] = size >= 172_800 ? [86_400, "days"] : size >= 5400 ? [3600, "h"] : size >= 90 ? [60, "min"] : [1, "s"];
  return `${number(seconds / unit)} ${name}`;
}

/** @param {number} share */
export function percent(share) {
  const size = Math.abs(100 * share);
  if (!Number.isFinite(size)) return "-";
  return size < 0.05 ? "0%" : `${(100 * share).toFixed(size < 9.95 || (size >= 99 && size < 99.95) ? 1 : 0)}%`;
}

/** @param {number} share */
export function change(share) {
  const size = percent(Math.abs(share));
  return size === "0%" || size === "-" ? size : `${share < 0 ? "−" : "+"}${size}`;
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} several
 */
export function counted(count, one, several = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : several}`;
}

/** @param {string[]} names */
export function listed(names) {
  return names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${names.length - 3} more` : "");
}
