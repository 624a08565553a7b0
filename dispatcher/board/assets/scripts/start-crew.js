// A crew's phone page: the next job first, what has changed since they last looked, and their reports.

import { h, render } from "./dom.js";
import { clock, count, moment, useZone } from "./format.js";
import { addTap, ask, forgetRefused, keep, kept, sendTaps, taps } from "./taps.js";
import { useNames } from "./terminals.js";
import { badge, button, empty } from "./widgets.js";
import { orderOf, outageSpan, sizeOf } from "./wording.js";

const REFRESH_MS = 3000;
let work = kept("jobs", null);
// The service's clock less the phone's, which may be wrong.
let clockOffset = kept("offset", 0);
let contact = "awaited";
let doubted = null;
let wake = () => {};

async function refresh() {
  await sendTaps();
  const reply = await ask("jobs");
  contact = reply && reply.ok ? "good" : reply && reply.status === 403 ? "withdrawn" : "lost";
  if (contact === "withdrawn") keep("jobs", null);
  if (contact !== "good") return;
  const answer = await reply.json();
  work = answer;
  clockOffset = answer.now - Date.now() / 1000;
  keep("jobs", work);
  keep("offset", clockOffset);
  if (!kept("seen", null)) keep("seen", answer.jobs);
  // A crew may have read a job without pressing Seen, and must still be told when it is revoked.
  const isGone = ({ id }) => answer.revoked.includes(id) && !answer.jobs.some((job) => job.id === id);
  const revoked = [...kept("revoked", []), ...kept("shown", []).filter(isGone)];
  keep(
    "revoked",
    revoked.filter((one) => !answer.jobs.some((job) => isSameJob(one, job))),
  );
  keep("shown", answer.jobs);
}

function acknowledge() {
  keep("seen", work.jobs);
  keep("revoked", []);
}

const hasTap = (job, ...events) =>
  taps().some((t) => t.move === job.id && events.includes(t.event) && t.state !== "refused");

function tap(job, event) {
  addTap({ move: job.id, event, at: Math.floor(Date.now() / 1000 + clockOffset), words: orderOf(job) });
  doubted = null;
  paint();
  wake();
}

const boxesOf = (job) => job.boxes.map((box, index) => h("p", h("b", box), " ", h("span", sizeOf(job, index))));

/** A job that is revoked and issued again has a new id, and is to its crew the same job. */
function isSameJob(a, b) {
  const terms = (job) => JSON.stringify([job.action, job.vehicle, job.from, job.to, job.boxes]);
  return a.id === b.id || (terms(a) === terms(b) && (a.boxes.length > 0 || a.start === b.start));
}

function changeOf(job, seen) {
  const before = seen.find(({ id }) => id === job.id) || seen.find((one) => isSameJob(one, job));
  return !before ? "New" : before.start !== job.start && `Was ${clock(before.start)}`;
}

function buttons(job, isStarted) {
  const doubt = (id) => () => {
    doubted = id;
    paint();
  };
  if (doubted === job.id) {
    return [
      button("It cannot be done", () => tap(job, "move_failed"), { key: "failed" }),
      button("Back", doubt(null), { key: "back" }),
    ];
  }
  // The second tap of a double one would land on the next job's button.
  const once = (event) => (click) => click.detail < 2 && tap(job, event);
  return [
    work.tracking && button("Started", once("move_started"), { disabled: isStarted }),
    work.tracking && button("Done", once("move_done"), { class: "primary" }),
    button("Problem", doubt(job.id)),
  ];
}

function jobCard(job, index, seen) {
  const change = changeOf(job, seen);
  const isStarted = job.isStarted || hasTap(job, "move_started");
  const tools = h("div.job-buttons", buttons(job, isStarted));
  return h(
    "li.card.job",
    { key: job.id, class: index === 0 && "next", "data-move": job.id },
    h(
      "p.badges",
      h("b", `${index ? "" : "Next · "}${clock(job.start)}`),
      isStarted && badge("active", "Started"),
      change && badge("warn", change),
    ),
    h("h2", orderOf(job)),
    boxesOf(job),
    index === 0 ? tools : h("details", h("summary", "Report"), tools),
  );
}

const notice = (tone, ...content) => h("div.crew-notice", { class: tone }, content);

function notices(jobs, seen) {
  const then = (action) => () => {
    action();
    paint();
  };
  const waiting = taps().filter(({ state }) => state === "waiting").length;
  const refused = taps().filter(({ state }) => state === "refused");
  const revoked = kept("revoked", []);
  const [soonest, ...others] = revoked
    .sort((a, b) => a.start - b.start)
    .map((job) => h("p", `Do not do: ${clock(job.start)} ${orderOf(job)} ${job.boxes.join(", ")}`));
  const hasChanged = revoked.length > 0 || jobs.some((job) => changeOf(job, seen));
  return h(
    "div.stack",
    { role: "status" },
    contact === "awaited" && notice("warn", `Looking for news. These jobs are from ${moment(work.now)}.`),
    contact === "lost" && notice("bad", `No signal. These jobs are from ${moment(work.now)}.`),
    contact === "lost" &&
      waiting > 0 &&
      notice("warn", `${count(waiting, "tap")} will be sent later. Keep this page open.`),
    work.outages.map((outage) => notice("bad", `${work.resource} is out of service ${outageSpan(outage)}.`)),
    refused.length > 0 &&
      notice(
        "bad",
        refused.map((one) => h("p", `Not taken: ${one.words}: ${one.why}`)),
        button("OK", then(forgetRefused)),
      ),
    hasChanged &&
      notice(
        "warn",
        h("b", "Your jobs have changed."),
        soonest,
        others.length > 0 && h("details", h("summary", `Nor ${count(others.length, "later job")}`), others),
        button("Seen", then(acknowledge)),
      ),
  );
}

function page() {
  if (contact === "withdrawn") return notice("bad", "This link has been withdrawn. Ask the dispatcher for a new one.");
  if (!work) return notice("bad", "No signal. This page keeps trying.");
  useZone(work.timezone);
  useNames(Object.entries(work.names));
  document.title = work.resource;
  const seen = kept("seen", []);
  const jobs = work.jobs.filter((job) => !hasTap(job, "move_done", "move_failed"));
  return [
    h("header", h("h1", work.resource), h("span", clock(Date.now() / 1000 + clockOffset))),
    notices(jobs, seen),
    jobs.length
      ? h(
          "ol.stack",
          jobs.map((job, index) => jobCard(job, index, seen)),
        )
      : empty("No job for now."),
  ];
}

function paint() {
  render(document.getElementById("app"), [h("main.crew", page())]);
}

async function keepFresh() {
  await refresh().catch(() => (contact = "lost"));
  paint();
  await new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, REFRESH_MS);
  });
  keepFresh();
}

addEventListener("online", () => wake());
if (navigator.serviceWorker) {
  // With no signal this fails, and the worker of an earlier visit stays.
  navigator.serviceWorker.register(`${location.pathname}/worker.js`, { scope: location.pathname }).catch(() => {});
}
if (work) paint();
keepFresh();
