// The report's process map, with boxes that can be pressed and that show the scenario's waiting.

import { element, fill, reportSections } from "./dom.js";
import { duration } from "./format.js";
import { control } from "./report.js";

/** A pointer that moved further was dragging the map. */
const CLICK_PIXELS = 5;
const FEW_PATHS = 14;

export class ProcessMap {
  element = element("section", { className: "process", ariaLabel: "Process map" });
  /** @type {{ name: string, box: SVGElement }[]} */
  #steps = [];
  #isControlled = false;

  /**
   * @param {import("./server.js").Model} model
   * @param {(activity: string) => void} choose
   */
  constructor(model, choose) {
    const map = reportSections(model.map).querySelector(".map");
    if (!map) {
      fill(this.element, element("p", { className: "note" }, "No case of this model does any work, so it has no map."));
      return;
    }
    // The report's two sides are the same run.
    map.querySelectorAll(".share .simulated").forEach((part) => part.remove());
    map.querySelectorAll(".arrow title, .share title").forEach((title) => title.remove());
    map.querySelectorAll("svg[role=img]").forEach((svg) => (svg.role = "group"));
    map.querySelector(".legend")?.replaceChildren("Press an activity to change it. Arrows give what starts next in the model today, and shading where cases wait most.");
    for (const box of map.querySelectorAll("g")) {
      const name = box.dataset.activity;
      if (name === undefined) continue;
      [box.tabIndex, box.role, box.ariaLabel] = [0, "button", `Change ${name}`];
      let pressedAt = { screenX: 0, screenY: 0 };
      box.addEventListener("pointerdown", (event) => (pressedAt = event));
      box.addEventListener("click", (event) => {
        const moved = Math.hypot(event.screenX - pressedAt.screenX, event.screenY - pressedAt.screenY);
        if (event.detail === 0 || moved <= CLICK_PIXELS) choose(name);
      });
      box.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        choose(name);
      });
      write(box, "", "");
      this.#steps.push({ name, box });
    }
    // Only what is drawn can be pressed, so a small map opens with more detail than in a report.
    const detail = map.querySelector("input");
    const small = [...map.querySelectorAll(".scroll > div")].filter((level) => level.querySelectorAll(".arrow").length <= FEW_PATHS);
    if (detail) detail.valueAsNumber = Math.max(detail.valueAsNumber, small.length - 1);
    this.element.append(map);
  }

  /** The map can be fitted only once it is on the page. */
  show() {
    if (this.#isControlled) return;
    this.#isControlled = true;
    control(this.element);
    // A report lets the map's frame grow, which this page cannot.
    const frame = this.element.querySelector(".scroll");
    if (frame && frame.scrollHeight < 1.35 * frame.clientHeight && frame.scrollWidth <= frame.clientWidth) {
      this.element.querySelector("[data-zoom=fit]")?.dispatchEvent(new Event("click"));
    }
  }

  /**
   * @param {"chosen" | "changed"} mark
   * @param {(activity: string) => boolean} test
   */
  mark(mark, test) {
    for (const { name, box } of this.#steps) box.classList.toggle(mark, test(name));
  }

  /**
   * @param {import("./server.js").Answer} answer
   * @param {(activity: string) => boolean} isSkipped
   */
  showWaiting({ figures, is_final }, isSkipped) {
    const [asIs, scenario] = figures.scenarios.map((one) => new Map(Object.entries(one.waiting_time_by_activity)));
    const about = is_final ? "" : "≈";
    for (const { name, box } of this.#steps) {
      const [before, after] = [asIs?.get(name), scenario?.get(name)];
      const hasChanged = after && (!before || ["higher", "lower"].includes(after.difference?.verdict ?? ""));
      const [first, second] = [before, after].map((figure) => figure && (figure.mean > 0 ? `waits ${about}${duration(figure.mean)}` : "no wait"));
      const outcome = isSkipped(name) ? "→ skipped" : before && scenario && !after ? "→ not reached" : hasChanged && first !== second ? `→ ${second}` : "";
      write(box, first ?? "not reached", outcome);
    }
  }
}

/**
 * @param {SVGElement} box
 * @param {string} today
 * @param {string} scenario
 */
function write(box, today, scenario) {
  box.querySelector("text.real")?.replaceChildren(today);
  box.querySelector("text.simulated")?.replaceChildren(scenario);
}
