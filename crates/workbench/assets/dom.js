// Building the page. Whatever is passed as a string stays text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {NoInfer<Partial<HTMLElementTagNameMap[Tag]>>} properties
 * @param {Child[]} children
 * @returns {NoInfer<HTMLElementTagNameMap[Tag]>}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  fill(made, ...children);
  return made;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @param {string} text
 * @param {() => unknown} act
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(text, act, properties = {}) {
  const onclick = () => void Promise.resolve().then(act).catch(complain);
  return element("button", { type: "button", className: "button", onclick, ...properties }, text);
}

/**
 * The only markup that the page takes from the server: a report's sections, in which all names are escaped.
 * @param {string} html
 */
export function reportSections(html) {
  return element("template", { innerHTML: html }).content;
}

/**
 * @param {string} name
 * @param {string} text
 */
export function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {unknown} error */
export function messageOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
}

/**
 * For failures that have no place of their own on the page.
 * @param {unknown} error
 */
export function complain(error) {
  const notice = document.getElementById("trouble");
  if (!notice) return;
  fill(notice, `${messageOf(error)} `, button("Close", () => (notice.hidden = true), { className: "link" }));
  notice.hidden = false;
}
