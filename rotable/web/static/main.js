// Shows the step that the address names.

import { fill, h } from "./dom.js";
import { showOtherJobs } from "./job.js";
import { problems } from "./parts.js";
import { address, place } from "./place.js";
import { about, job, news, refresh } from "./server.js";
import { compareStep } from "./steps/compare.js";
import { exploreStep } from "./steps/explore.js";
import { finishStep } from "./steps/finish.js";
import { goalStep } from "./steps/goal.js";
import { openStep } from "./steps/open.js";
import { readStep } from "./steps/read.js";

const STEPS = {
  open: { title: "Open a file", draw: openStep },
  read: { title: "See how it was read", draw: readStep, needs: "reading" },
  goal: { title: "Choose a goal", draw: goalStep, needs: "reading" },
  explore: { title: "Explore", draw: exploreStep, needs: "plan" },
  compare: { title: "Compare", draw: compareStep, needs: "plan" },
  finish: { title: "Check and take away", draw: finishStep, needs: "plan" },
};
const [main, nav, elsewhere, trouble] = ["main", "nav", "#elsewhere", "#trouble"].map((name) =>
  document.querySelector(name),
);
const tell = (text) => fill(trouble, text && problems([text]));
let shownStep;
let focused;

function show() {
  // An address may name jobs of a server that has since been stopped.
  const here = Object.fromEntries(Object.entries(place()).filter(([, id]) => job(id)));
  const isOpen = (step) => step && (!step.needs || here[step.needs]);
  const name = isOpen(STEPS[place().step]) ? place().step : "open";
  focused = name === shownStep ? document.activeElement.id || focused : null;
  fill(
    nav,
    Object.entries(STEPS).map(([key, step], at) => {
      const link = {
        href: isOpen(step) ? address({ step: key }) : null,
        "aria-current": key === name && "step",
      };
      return h("a", link, h("b", { "aria-hidden": "true" }, at + 1), step.title);
    }),
  );
  tell("");
  document.title = `${STEPS[name].title} · Rotable`;
  document.querySelector("dialog")?.close();
  main.className = name;
  fill(main, STEPS[name].draw(here));
  if (name !== shownStep) scrollTo(0, 0);
  shownStep = name;
  settle();
}

/** The keyboard goes on from the control that it was on, or else from the heading. */
function settle() {
  showOtherJobs(elsewhere);
  if (document.activeElement !== document.body) return;
  const target = document.getElementById(focused) ?? main.querySelector("h1");
  if (!target?.closest("[inert]")) target?.focus({ preventScroll: true });
}

addEventListener("hashchange", show);
addEventListener("unhandledrejection", (event) => {
  tell(event.reason.message);
  trouble.scrollIntoView({ block: "nearest" });
});
// A file that misses the drop zone must not replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
main.addEventListener("drawn", settle);
news.addEventListener("contact", (event) => tell(event.detail));
// After whoever started a job has had the chance to show it.
news.addEventListener("jobs", () => setTimeout(showOtherJobs, 50, elsewhere));

await refresh();
// The key is in a cookie by now, and should not stay on the screen.
const first =
  location.hash || (about.opened ? address({ step: "read", reading: about.opened }) : "");
history.replaceState(null, "", `/${first}`);
show();
