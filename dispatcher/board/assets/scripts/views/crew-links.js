// Making, printing and withdrawing the links to the crews' phone pages.

import { h } from "../dom.js";
import { asJson, field, form, post } from "../sending.js";
import { badge, button, card, note, option } from "../widgets.js";

export async function crewLinks({ source, pulse: { site } }) {
  const resources = [...site.trucks, ...site.shuttles, ...site.terminals.flatMap((terminal) => terminal.cranes)];
  const submit = (values) => {
    const [resource, board] = [values.get("resource"), new URL(".", location.href).href];
    post("crew", "board/crews/link", asJson({ resource, board }), (link) => sheet(resource, link));
  };
  const withdraw = (resource) =>
    post("crew", "board/crews/withdraw", asJson({ resource }), () => badge("good", "The link is withdrawn"));
  const entry = (resource) =>
    h(
      "li",
      { key: resource },
      h("b", resource),
      button("Withdraw", () => withdraw(resource)),
    );
  const choice = h(
    "select",
    { name: "resource", required: true },
    option("", "Choose…"),
    resources.map((r) => option(r)),
  );
  return card(
    "Crew links",
    null,
    note("A link shows one crew its jobs. It has this page's address, which the phone must be able to reach."),
    !site.hasTracking && note("For Started and Done buttons, the site file needs tracking = true."),
    form("crew", "Show link", submit, field("Crew", choice)),
    h("ul.linked.entries", (await source.crews()).map(entry)),
  );
}

function sheet(resource, { address, code }) {
  return h(
    "div.crew-link",
    h("h3", resource),
    h("img", { src: code, alt: `QR code of the link of ${resource}` }),
    h("a", { href: address, target: "_blank", rel: "noreferrer" }, address),
    button("Print", () => print()),
  );
}
