// Controls that each hold one setting of the current scenario.

import { element } from "./dom.js";

/** @typedef {import("./scenarios.js").Scenarios} Scenarios */

/**
 * @typedef {object} SliderOptions
 * @property {string} label
 * @property {string} subject What the list of changes calls its owner.
 * @property {string[]} path
 * @property {[number, number]} range Of the slider.
 * @property {[number, number]} limits Of what can be typed.
 * @property {number} [count] The present number of a count. Without it, the setting is a factor, shown in percent.
 * @property {(value: number) => string} [explain]
 * @property {() => boolean} [isVoid] Whether another setting leaves this one without effect.
 */

/**
 * @param {Scenarios} scenarios
 * @param {SliderOptions} options
 */
export function slider(scenarios, { label, subject, path, range, limits, count, explain, isVoid }) {
  const [usual, scale, unit] = count === undefined ? [1, 100, "%"] : [count, 1, ""];
  const name = subject ? `${subject}: ${label.charAt(0).toLowerCase()}${label.slice(1)}` : label;
  /** @param {[number, number]} ends */
  const bounds = ([min, max]) => ({ min: String(Math.round(min * scale)), max: String(Math.round(max * scale)) });
  const track = element("input", { type: "range", step: unit ? "5" : "1", ariaLabel: name, ...bounds(range) });
  const box = element("input", { type: "number", step: "1", required: true, ariaLabel: name, ...bounds(limits) });
  const note = element("p", { className: "note" });
  const control = element("div", { className: "slider" }, element("span", {}, label), track, element("label", {}, box, unit), note);

  /** @param {number} shown */
  const take = (shown) => {
    const words = unit ? `${name} ${shown}% of today's` : `${name} ${usual} → ${shown}`;
    if (shown === usual * scale) scenarios.set(null, path);
    else scenarios.set({ path, value: shown / scale, words });
  };
  const show = () => {
    const value = scenarios.get(path) ?? usual;
    track.value = box.value = String(Math.round(value * scale));
    track.disabled = box.disabled = isVoid?.() ?? false;
    track.ariaValueText = `${box.value}${unit}`;
    note.textContent = explain?.(value) ?? "";
    control.classList.toggle("changed", value !== usual);
  };
  track.addEventListener("input", () => take(track.valueAsNumber));
  box.addEventListener("change", () => {
    if (Number.isNaN(box.valueAsNumber)) show();
    else take(Math.min(Number(box.max), Math.max(Number(box.min), Math.round(box.valueAsNumber))));
  });
  scenarios.watch(show);
  return control;
}

/**
 * Whether an activity is done as now, by a machine, or not at all.
 * @param {Scenarios} scenarios
 * @param {import("./server.js").Activity} activity
 */
export function howItIsDone(scenarios, { name, needs_people, service_time }) {
  const options = [
    { label: "As now", key: "", words: "", voids: [] },
    { label: "Automate", key: "automate", words: "is automated", voids: ["service_time_factor"] },
    { label: "Skip", key: "skip", words: "is skipped", voids: ["service_time_factor", "outside_wait_factor"] },
  ].filter(({ key }) => key !== "automate" || needs_people || service_time !== 0);
  const labels = options.map(({ label, key, words, voids }) => {
    const setting = key ? { path: [key, name], value: 1, words: `${name} ${words}` } : null;
    const replaced = ["automate", "skip", ...voids].map((other) => [other, name]);
    const radio = element("input", { type: "radio", name: `how ${name}`, onchange: () => scenarios.set(setting, ...replaced) });
    scenarios.watch(() => (radio.checked = key === (["automate", "skip"].find((other) => scenarios.get([other, name])) ?? "")));
    return element("label", {}, radio, label);
  });
  return element("div", { className: "segments", role: "radiogroup", ariaLabel: `How ${name} is done` }, ...labels);
}
