// The scenario that is being edited and those that are pinned. They outlast a reload, but not the tab.

/**
 * @typedef {{ path: string[], value: number, words: string }} Setting One change, by its key in a scenario file.
 * @typedef {{ name: string, settings: Setting[] }} Scenario
 */

export const MOST_PINS = 6;
/** These keys hold a list of names, where the others hold numbers. */
const LISTS = ["skip", "automate"];

/**
 * @param {string[]} one
 * @param {string[]} other
 */
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/**
 * In the form of a scenario file.
 * @param {Scenario} scenario
 */
export function asChanges({ name, settings }) {
  // An activity may be called "constructor".
  const changes = Object.assign(Object.create(null), { name });
  for (const { path, value } of settings) {
    const [key = "", last = ""] = [path[0], path.at(-1)];
    if (LISTS.includes(key)) (changes[key] ??= []).push(last);
    else path.slice(0, -1).reduce((table, part) => (table[part] ??= Object.create(null)), changes)[last] = value;
  }
  return /** @type {object} */ (changes);
}

export class Scenarios extends EventTarget {
  /** @type {Scenario} */
  current = { name: "Scenario 1", settings: [] };
  /** @type {Scenario[]} */
  pins = [];
  #key;

  /** @param {number} model Scenarios belong to the model whose names they use. */
  constructor(model) {
    super();
    this.#key = `${location.pathname}${model}`;
    try {
      Object.assign(this, JSON.parse(sessionStorage.getItem(this.#key) ?? "{}"));
    } catch {
      // Where storage is forbidden, scenarios last until the page is reloaded.
    }
  }

  /** @param {() => void} listener It is also called at once. */
  watch(listener) {
    this.addEventListener("change", listener);
    listener();
  }

  /** @param {string[]} path */
  get(path) {
    return this.current.settings.find((setting) => same(setting.path, path))?.value;
  }

  /**
   * @param {Setting | null} setting
   * @param {string[][]} replaced
   */
  set(setting, ...replaced) {
    const kept = this.current.settings.filter(({ path }) => !replaced.some((other) => same(path, other)));
    const position = kept.findIndex(({ path }) => setting && same(path, setting.path));
    if (setting) kept[position < 0 ? kept.length : position] = setting;
    this.edit({ ...this.current, settings: kept });
  }

  /** @param {Scenario} scenario */
  edit(scenario) {
    this.current = scenario;
    this.#changed();
  }

  /** @param {string} name Results keep "as-is" for the model itself. */
  rename(name) {
    this.edit({ ...this.current, name: ["", "as-is"].includes(name.trim()) ? this.#freeName() : name.trim() });
  }

  startAnew() {
    this.edit({ name: this.#freeName(), settings: [] });
  }

  /** The pin that pinning would replace. */
  get namesake() {
    return this.pins.find((pin) => pin.name === this.current.name);
  }

  /** The changes stay, under a new name, so that the next scenario can build on them. */
  pin() {
    const replaced = this.namesake;
    this.pins = replaced ? this.pins.map((pin) => (pin === replaced ? this.current : pin)) : [...this.pins, this.current];
    this.rename("");
  }

  /** @param {Scenario} scenario */
  unpin(scenario) {
    this.pins = this.pins.filter((pin) => pin !== scenario);
    this.#changed();
  }

  /** A pin with just the changes of the current scenario. */
  get twin() {
    return this.pins.find((pin) => JSON.stringify(pin.settings) === JSON.stringify(this.current.settings));
  }

  #freeName() {
    let number = this.pins.length + 1;
    while (this.pins.some((pin) => pin.name === `Scenario ${number}`)) number += 1;
    return `Scenario ${number}`;
  }

  #changed() {
    try {
      sessionStorage.setItem(this.#key, JSON.stringify(this));
    } catch {
      // As in the constructor.
    }
    this.dispatchEvent(new Event("change"));
  }
}
