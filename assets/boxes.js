// The text of every control, and the boxes in which it is typed. Whatever a reply says, text that
// the user has typed since it was asked for stays, and the box with the focus is not rewritten.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const all = (selector) => [...document.querySelectorAll(selector)];
  let fields = {}; // by key. A change makes a new object.
  let editedAt = {}; // when the user last changed each
  let clock = 0;
  let focused = null; // the box with the focus, even while the controls around it are rebuilt
  let rebuilding = false;

  harvest.UNIT = ":unit";
  harvest.tick = () => ++clock;
  harvest.fields = () => fields;
  harvest.controlOf = (key) => document.querySelector(`[data-control="${key}"]`);
  harvest.listOf = (key) => document.querySelector(`select[data-field="${key}"]`);
  const boxOf = (key) => (focused?.key === key ? focused : document.querySelector(`[data-box="${key}"] input`));

  // With the text that is still being typed.
  harvest.fieldsAsTyped = () => (focused?.typing ? { ...fields, [focused.key]: focused.value } : fields);

  harvest.fieldsInLayout = () =>
    Object.fromEntries([
      ...all("[data-box], [data-held]").map(({ dataset }) => [dataset.box ?? dataset.held, dataset.text]),
      ...all("select[data-field]").map((list) => [list.dataset.field, list.value]),
    ]);

  function show(key, { byUser = false } = {}) {
    const [box, list, text] = [boxOf(key), harvest.listOf(key), fields[key]];
    if (box && (byUser || box !== focused)) {
      box.typing = false;
      if (box.value !== text) box.value = text;
    }
    if (list && list.value !== text) {
      if (![...list.options].some(({ value }) => value === text)) list.add(new Option(text, text));
      list.value = text;
    }
  }

  function write(texts, options) {
    const keys = Object.keys(texts).filter((key) => key in fields);
    const changed = keys.filter((key) => texts[key] !== fields[key]);
    if (changed.length) fields = { ...fields, ...Object.fromEntries(changed.map((key) => [key, texts[key]])) };
    for (const key of keys) show(key, options);
    harvest.describeChanges(changed);
    return changed;
  }

  // For whatever the user does to a control. A number and its unit count as changed together.
  harvest.edit = (texts) => {
    const changed = write(texts, { byUser: true });
    for (const key of changed.map((one) => one.replace(harvest.UNIT, ""))) editedAt[key] = editedAt[key + harvest.UNIT] = harvest.tick();
    if (changed.length) harvest.ask();
  };

  const isTheUsers = (key, since) => editedAt[key] > since || (focused?.typing && [focused.key, focused.key + harvest.UNIT].includes(key));

  // New text from the reply to a request that was made at the time `since`.
  harvest.takeTexts = (texts, since) => write(Object.fromEntries(Object.entries(texts).filter(([key]) => !isTheUsers(key, since))));

  // `moved` has the new start of each key that has moved, which is empty if the key is gone.
  harvest.renamed = (key, moved) => {
    const start = Object.keys(moved).find((one) => key.startsWith(one));
    return start === undefined ? key : moved[start] && moved[start] + key.slice(start.length);
  };

  // The text of all controls, some of which Dash is about to rebuild.
  harvest.takeFields = (texts, since, moved = {}) => {
    const renamed = (object) => Object.fromEntries(Object.entries(object).map(([key, value]) => [harvest.renamed(key, moved), value]));
    const before = renamed(fields);
    editedAt = renamed(editedAt);
    for (const box of new Set([...all("[data-box] input"), focused])) if (box) box.key = harvest.renamed(box.key, moved);
    fields = Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, key in before && isTheUsers(key, since) ? before[key] : text]));
    rebuilding = true;
  };

  // Text that the tab has kept, before the first request.
  harvest.startFields = (texts) => {
    fields = texts;
    harvest.mountBoxes();
    for (const key in fields) show(key);
  };

  function newBox({ box: key, id, longest }) {
    const box = Object.assign(document.createElement("input"), { key, spellcheck: false, autocomplete: "off" });
    return Object.assign(box, { id, maxLength: longest });
  }

  // The box with the focus moves into the rebuilt controls, so that typing goes on in it.
  function moveFocusedInto(place) {
    const { selectionStart, selectionEnd } = focused;
    place.append(Object.assign(focused, { id: place.dataset.id }));
    for (let up = place; up; up = up.parentElement) if (up.tagName === "DETAILS") up.open = true;
    focused.focus({ preventScroll: true });
    focused.setSelectionRange(selectionStart, selectionEnd);
  }

  harvest.mountBoxes = () => {
    const places = all("[data-box]:empty");
    for (const place of places) {
      const key = place.dataset.box;
      if (focused?.key === key && !focused.isConnected) moveFocusedInto(place);
      else place.append(Object.assign(newBox(place.dataset), { value: fields[key] ?? place.dataset.text }));
    }
    if (!rebuilding || !document.querySelector('[id^="fresh-"]:not([data-mounted])')) return;
    for (const part of all('[id^="fresh-"]')) part.dataset.mounted = "";
    rebuilding = false;
    if (focused !== document.activeElement) letGo();
    for (const key in fields) show(key);
  };

  // What is typed counts once the user presses Enter, leaves the box, or presses a button.
  harvest.finishTyping = () => {
    if (focused?.typing) harvest.edit({ [focused.key]: focused.value });
  };

  function letGo() {
    harvest.finishTyping();
    const key = focused?.key;
    focused = null;
    if (key in fields) show(key);
  }

  const isBox = (element) => element.matches?.("[data-box] input");

  document.addEventListener("focusin", ({ target }) => {
    if (target === focused) return;
    letGo();
    if (isBox(target)) focused = target;
  });
  document.addEventListener("focusout", ({ target }) => target === focused && !rebuilding && letGo());
  document.addEventListener("input", ({ target }) => {
    if (!isBox(target)) return;
    if (target !== focused) letGo();
    focused = Object.assign(target, { typing: true });
    harvest.lastTyped = target.key;
  });
  // Autofill and assistive tools may change a box without typing in it.
  document.addEventListener("change", ({ target }) => isBox(target) && !rebuilding && harvest.edit({ [target.key]: target.value }));
  document.addEventListener("keydown", ({ key, isComposing }) => key === "Enter" && !isComposing && harvest.finishTyping());
})();
