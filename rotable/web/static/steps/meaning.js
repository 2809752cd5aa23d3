// The dialog that says what one of the user's columns means, and in which unit.

import { fill, h } from "../dom.js";
import { dialog, field, form, select } from "../parts.js";

export function askMeaning(column, sheet, choices, chosen, map) {
  const [, mapped, mappedUnit] =
    /^(?:\w+\.)?(\w*)(?: \((.*)\))?$/.exec(
      Object.hasOwn(chosen, column.header) ? chosen[column.header] : "",
    ) ?? [];
  const named = choices.map(({ name }) => [name, name]);
  const first =
    mapped || (choices.some(({ name }) => name === column.taken_for) ? column.taken_for : "");
  const name = select([["", "Leave it to Rotable"], ["ignore", "Ignore it"], ...named], first, {
    onchange: () => offerUnits(),
    autofocus: true,
  });
  const [help, unit] = [h("p.quiet", { role: "status" }), h("select")];
  const unitField = field("Its unit", unit);

  function offerUnits(given) {
    const { help: text = "", units = [] } =
      choices.find((choice) => choice.name === name.value) ?? {};
    help.textContent = text;
    unitField.hidden = !units.length;
    fill(
      unit,
      h("option", { value: "" }, "As the header or the cells say"),
      units.map((each) => h("option", { selected: each === given }, each)),
    );
  }

  function apply() {
    // Several sheets have a column called site, or item.
    const prefix = sheet === "Items" || name.value === "ignore" ? "" : `${sheet}.`;
    box.close();
    map(
      column.header,
      name.value ? prefix + name.value + (unit.value && ` (${unit.value})`) : null,
    );
  }

  offerUnits(mappedUnit);
  const box = dialog(
    "narrow",
    `Column ${column.letter}: ${column.header}`,
    form(apply, field("It means", name), help, unitField, h("button.primary", null, "Read it so")),
  );
}
