// Where this tab is. It stands in the address, so reloading and Back both work.

/** `step`, and the jobs in view: `reading`, `planning`, `plan`, and the `other` plan. */
export const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function address(changes) {
  return `#${new URLSearchParams(Object.entries({ ...place(), ...changes }).filter(([, value]) => value))}`;
}

export function go(changes, { replace = false } = {}) {
  if (replace) location.replace(address(changes));
  else location.assign(address(changes));
}

/** Another reading has none of the earlier one's plans, but can be compared with its last. */
export function goToReading(reading, step = "read") {
  const { plan, other, reading: before } = place();
  go(
    reading === before
      ? { step }
      : { step, reading, planning: null, plan: null, other: plan ?? other },
  );
}
