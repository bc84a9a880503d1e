// The main figures of one scenario beside the as-is model.

import { element } from "./dom.js";
import { change, duration, number, percent } from "./format.js";

/**
 * @typedef {import("./server.js").Outcome} Outcome
 * @typedef {import("./server.js").Range} Range
 */

/** @type {[string, string, (value: number, like: number) => string][]} */
const ROWS = [
  ["flow_time_median", "Half end within", duration],
  ["flow_time_p90", "90% end within", duration],
  ["service_level", "In time", percent],
  ["work_in_progress", "Cases in progress", number],
  ["throughput_per_day", "Cases a day", number],
  ["staff_cost_per_day", "Staff cost a day", number],
];

/** @param {import("./server.js").Estimate} estimate */
const interval = ({ mean, half_width }) => ({ low: mean - (half_width ?? 0), high: mean + (half_width ?? 0) });

/**
 * @param {Outcome} asIs
 * @param {Outcome | undefined} scenario
 * @param {boolean} isFinal
 */
export function flowTime(asIs, scenario, isFinal) {
  const shown = scenario ?? asIs;
  const [before, after] = [asIs.kpis.flow_time, shown.kpis.flow_time];
  if (!before || !after) return element("p", { className: "note" }, "No case ended in these runs.");
  const figure = element("b", {}, `${isFinal ? "" : "≈"}${duration(after.mean)}`);
  figure.dataset.seconds = String(after.mean);
  /** @param {Range} range */
  const times = ({ low, high }) => `${duration(Math.max(0, low), after.mean)} to ${duration(high, after.mean)}`;
  /** @param {Range} range */
  const changes = ({ low, high }) => `${change(Math.max(-1, low / before.mean))} to ${change(high / before.mean)}`;
  const [estimate, words] = after.difference && before.mean > 0 ? [after.difference, changes] : [after, times];
  const isClear = ["higher", "lower"].includes(after.difference?.verdict ?? "");
  const tone = shown.overload ? "bad" : !isClear ? "neutral" : estimate.mean < 0 ? "good" : "bad";
  const badge = shown.overload ? "and growing" : estimate !== after && change(estimate.mean / before.mean);
  const plausible = estimate.plausible ? words(estimate.plausible) : isFinal ? "" : "not known yet, and it may be far wider";
  return element(
    "div",
    { className: `flow-time ${tone}` },
    element("p", { className: "detail" }, scenario ? `Mean flow time, from ${duration(before.mean)} today ` : "Mean flow time today "),
    element("p", { className: "figure" }, figure, " ", badge && element("span", {}, badge)),
    estimate !== after && ranges(estimate, before.mean),
    element("p", { className: "key interval" }, ` 95% interval: ${words(interval(estimate))}.`),
    plausible && element("p", { className: "key plausible" }, ` Plausible range: ${plausible}.`),
  );
}

/**
 * Both ranges of a difference, around a line for no change.
 * @param {import("./server.js").Estimate} difference
 * @param {number} asIs
 */
function ranges(difference, asIs) {
  const [chance, plausible] = [interval(difference), difference.plausible];
  const ends = [chance, plausible].flatMap((range) => (range ? [-range.low, range.high] : []));
  // A scale that doubles stays still while the ranges narrow.
  const reach = 0.125 * asIs * 2 ** Math.max(0, Math.ceil(Math.log2(Math.max(...ends, 1e-9) / (0.12 * asIs))));
  /**
   * @param {string} className
   * @param {Range} range
   */
  const band = (className, { low, high }) => {
    const made = element("i", { className });
    [made.style.left, made.style.width] = [`${50 + (50 * low) / reach}%`, `${(50 * (high - low)) / reach}%`];
    return made;
  };
  const labels = ["faster", "as today", "slower"].map((text) => element("span", {}, text));
  const point = { low: difference.mean, high: difference.mean };
  return element("div", { className: "ranges", ariaHidden: "true" }, plausible && band("plausible", plausible), band("interval", chance), band("mean", point), ...labels);
}

/**
 * @param {Outcome[]} outcomes The as-is model, and perhaps a scenario.
 * @param {boolean} isFinal
 */
export function otherFigures(outcomes, isFinal) {
  const rows = ROWS.flatMap(([key, label, write]) => {
    const figures = outcomes.map((outcome) => outcome.kpis[key]);
    if (figures.every((figure) => !figure || (key === "staff_cost_per_day" && figure.mean === 0))) return [];
    const cells = figures.map((figure) => {
      const text = figure ? (isFinal ? "" : "≈") + write(figure.mean, figures[0]?.mean ?? figure.mean) : "-";
      return element("td", { className: ["higher", "lower"].includes(figure?.difference?.verdict ?? "") ? "strong" : "" }, text);
    });
    return [element("tr", {}, element("th", { scope: "row" }, label), ...cells)];
  });
  const columns = ["Today", "Scenario"].slice(0, outcomes.length).map((text) => element("th", { scope: "col" }, text));
  return element("table", { className: "others" }, element("tr", {}, element("td"), ...columns), ...rows);
}
