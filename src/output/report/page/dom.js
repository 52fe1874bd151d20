// Building the page. Text goes in only as text nodes, never as markup.

/**
 * The page's element with this id.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no element "${id}"`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * Fills a list, and hides its label if there is nothing to choose.
 * @param {string} id
 * @param {string[]} labels
 * @param {number} chosen
 */
export function offer(id, labels, chosen = 0) {
  const select = byId(id, HTMLSelectElement);
  for (const label of labels) select.append(new Option(label));
  select.selectedIndex = Math.max(chosen, 0);
  if (select.parentElement) select.parentElement.hidden = labels.length === 0;
  return select;
}

/** @param {{name: string, colour: string}[]} entries */
export function legend(entries) {
  const keys = entries.map(({ name, colour }) => {
    const swatch = html("i", "");
    swatch.style.background = colour;
    return html("span", "", swatch, name);
  });
  return html("div", "legend", ...keys);
}

/** @typedef {[name: string, value: string][]} Reading */

/**
 * Shows beside the pointer what `read` finds under it.
 * @param {HTMLElement} figure
 * @param {HTMLElement | SVGElement} surface
 * @param {(x: number, y: number) => Reading} read takes pixels from the surface's corner
 */
export function addReadout(figure, surface, read) {
  const box = html("div", "readout");
  box.hidden = true;
  figure.append(box);
  /** @param {Event} event */
  const show = (event) => {
    if (!(event instanceof PointerEvent)) return;
    const [inner, outer] = [surface.getBoundingClientRect(), figure.getBoundingClientRect()];
    const rows = read(event.clientX - inner.left, event.clientY - inner.top);
    box.replaceChildren(...rows.map(([name, value]) => html("div", "", name, html("b", "", value))));
    box.hidden = rows.length === 0;
    const [x, y] = [event.clientX - outer.left, event.clientY - outer.top];
    const left = x + 16 + box.offsetWidth < outer.width ? x + 16 : x - 16 - box.offsetWidth;
    box.style.left = `${Math.max(left, 0)}px`;
    box.style.top = `${y + 16}px`;
  };
  surface.addEventListener("pointermove", show);
  surface.addEventListener("pointerdown", show);
  // A finger leaves as soon as it lifts, so its readout stays until the next touch.
  surface.addEventListener("pointerleave", (event) => {
    if (event instanceof PointerEvent && event.pointerType === "mouse") box.hidden = true;
  });
  document.addEventListener("pointerdown", () => (box.hidden = true), { capture: true });
}
