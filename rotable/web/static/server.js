// Talking to the server, which holds every job. A tab keeps nothing but its address.

const BUSY_POLL = 120;
const IDLE_POLL = 1500;
const GONE =
  "Rotable does not answer. If it was stopped, run rotable serve again and open its new address.";

/** Fires "jobs" when any has changed, and "contact" when the server is lost or found again. */
export const news = new EventTarget();
export let jobs = [];
export const job = (id) => jobs.find((each) => each.id === id);

async function call(address, options) {
  const response = await fetch(`/api/${address}`, options).catch(() => {
    throw new Error(GONE);
  });
  if (response.ok) return response.json();
  throw new Error(await response.text());
}

const post = (address, body) => call(address, { method: "POST", body });

export const about = await call("about");
export const openExample = async (name) => (await post(`examples/${name}`)).id;

export async function upload(file) {
  // A browser shows no refusal that comes while it is still sending.
  if (file.size > about.largest_file) {
    throw new Error(
      `${file.name} is larger than ${about.largest_file / 1e6} MB, which is the limit.`,
    );
  }
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(`Cannot read ${file.name}. Choose a file, not a folder.`);
    });
  return (await post(`files?name=${encodeURIComponent(file.name)}`, file)).id;
}

export async function start(order) {
  const { id } = await post("jobs", JSON.stringify(order));
  await refresh();
  return id;
}

export async function stop(id) {
  await post(`jobs/${id}/stop`);
  await refresh();
}

const results = new Map();

export async function result(id) {
  if (!results.has(id)) results.set(id, await call(`jobs/${id}/result`));
  return results.get(id);
}

/** Calls `update` whenever a job changes, while the element is on the page. Returns an off switch. */
export function watch(element, update) {
  const unwatch = () => news.removeEventListener("jobs", listen);
  const listen = () => (element.isConnected ? update() : unwatch());
  news.addEventListener("jobs", listen);
  return unwatch;
}

/** The latest job whose order has these fields. */
export function latest(fields) {
  return jobs.findLast(({ order }) =>
    Object.entries(fields).every(([name, value]) => order[name] === value),
  );
}

let timer;
let asking = Promise.resolve();
let lost = "";

/** One question at a time, so that an old answer never follows a newer one. */
export const refresh = () => (asking = asking.then(ask));

async function ask() {
  clearTimeout(timer);
  let trouble = "";
  try {
    const now = await call("jobs");
    if (JSON.stringify(now) !== JSON.stringify(jobs)) {
      jobs = now;
      news.dispatchEvent(new Event("jobs"));
    }
  } catch (error) {
    trouble = error.message;
  }
  if (trouble !== lost)
    news.dispatchEvent(new CustomEvent("contact", { detail: (lost = trouble) }));
  const busy = !lost && jobs.some((each) => each.state === "running");
  timer = setTimeout(refresh, busy ? BUSY_POLL : IDLE_POLL);
}
