// The list of units beside a stock, catch or effort.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});

  // The bare number in one of a box's units.
  harvest.sizeOf = (key, unit = harvest.fields()[key + harvest.UNIT]) => {
    const option = [...(harvest.listOf(key + harvest.UNIT)?.options ?? [])].find(({ value }) => value === unit);
    return Number(option?.dataset.size) || 1;
  };

  // Only good enough to place a thumb or to convert in view; the server does the real reading.
  harvest.roughly = (text, size = 1) => {
    const digits = text.replace(/^[^\d.,-]+|[\s']/g, "");
    const thousands = /,\d{3}[,.]/.test(digits) || (size < 0.01 && /^[1-9]\d{0,2},\d{3}(?!\d)/.test(digits));
    const [top, bottom = 1] = digits.replaceAll(",", thousands ? "" : ".").split(/\/(?=\d)/);
    return (size * parseFloat(top)) / (top.includes("%") ? 100 : bottom);
  };

  // A box may hold one value for each year.
  const bareValues = (key) => {
    const text = harvest.fields()[key] ?? "";
    return text.split(text.includes(";") ? ";" : ", ").map((one) => harvest.roughly(one, harvest.sizeOf(key)));
  };

  harvest.bareValue = (key) => bareValues(key)[0];

  harvest.written = (value, digits) => {
    const rounded = Number(value.toPrecision(digits));
    return rounded >= 1e6 && rounded < 1e15 ? rounded.toLocaleString("en-US") : String(rounded);
  };

  // A number that was just typed is meant in the unit chosen next. Any other is converted to it.
  harvest.changeUnit = (key, unit, justTyped) => {
    const values = bareValues(key);
    const kept = values.some(Number.isNaN) || (justTyped && !/[a-df-z]/i.test(harvest.fields()[key]));
    const inUnit = (value) => harvest.written(value / harvest.sizeOf(key, unit), 6);
    const converted = kept ? {} : { [key]: values.map(inUnit).join("; ") };
    harvest.edit({ [key + harvest.UNIT]: unit, ...converted });
  };

  harvest.offerUnits = (kinds) => {
    for (const list of document.querySelectorAll("select[data-kind]")) {
      const offered = JSON.stringify(kinds[list.dataset.kind]);
      if (list.offered === offered) continue;
      const chosen = harvest.fields()[list.dataset.field] ?? list.value;
      const units = { ...kinds[list.dataset.kind] };
      units[chosen] ??= [chosen, 0];
      // A drag changes the sizes, and seldom the names.
      const names = Object.entries(units).map(([unit, [label]]) => [label, unit]);
      if (String(names) !== String([...list.options].map(({ text, value }) => [text, value]))) {
        list.replaceChildren(...names.map(([label, unit]) => new Option(label, unit, false, unit === chosen)));
      }
      for (const option of list.options) option.dataset.size = units[option.value][1];
      list.offered = offered;
    }
  };
})();
