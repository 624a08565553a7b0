// Shows the lines that an element's `tip` function gives. The first is the heading.

import { h, render } from "./dom.js";
import { clamp } from "./format.js";

const MARGIN = 12;

export function watchTips(root) {
  const tooltip = document.getElementById("tooltip");

  function show(event) {
    const lines = event
      .composedPath()
      .find((node) => node.tip)
      ?.tip();
    tooltip.hidden = !lines;
    if (!lines) return;
    render(
      tooltip,
      lines.filter(Boolean).map((line) => h("p", line)),
    );
    const { width, height } = tooltip.getBoundingClientRect();
    const fitsBelow = event.clientY + height + 2 * MARGIN < innerHeight;
    tooltip.style.left = `${clamp(event.clientX + MARGIN, MARGIN, root.clientWidth - width - MARGIN)}px`;
    tooltip.style.top = `${event.clientY + (fitsBelow ? MARGIN : -height - MARGIN)}px`;
  }

  for (const name of ["pointermove", "pointerdown"]) document.addEventListener(name, show);
  for (const name of ["scroll", "hashchange", "keydown"]) addEventListener(name, () => (tooltip.hidden = true));
}
