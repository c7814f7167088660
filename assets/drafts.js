// The address holds only what the server has accepted. The tab keeps the controls' text as it was
// typed, for a reload, for Back and Undo, and for a return to a page that was left unfinished.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const ITEM = "harvest-drafts";
  const MOST = 20;
  const DROPPED = "Your last press had not been sent when the page was left, so it did nothing. Press the button again.";
  const LONGEST_PASTE = 200_000;
  const read = () => harvest.stored("sessionStorage", (storage) => JSON.parse(storage.getItem(ITEM))) ?? [];
  const write = (drafts) => harvest.stored("sessionStorage", (storage) => storage.setItem(ITEM, JSON.stringify(drafts.slice(-MOST))));
  const areas = () => [...document.querySelectorAll("textarea[id]")];

  // `unfinished` is whether some of the text has not reached the address, and `unsent` whether a
  // press has not reached the server.
  harvest.keepDraft = ({ page, title }, fields, unfinished, unsent = false) => {
    const pasted = Object.fromEntries(areas().filter(({ value }) => value.length <= LONGEST_PASTE).map(({ id, value }) => [id, value]));
    const draft = { entry: harvest.entry, query: harvest.query(), page, title, fields, pasted, unfinished, unsent };
    const others = read().filter(({ entry }) => entry !== draft.entry);
    // Back and Undo reload too, but mean to reach an earlier address.
    const addresses = harvest.leaving ? [] : harvest.addresses;
    write([...others.map((other) => ({ ...other, addresses: [] })), { ...draft, addresses }]);
  };

  // A reply may move the address on while a reload is under way, which then opens the one before.
  const newest = read().at(-1);
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  if (reloaded && newest?.addresses?.includes(harvest.addresses.at(-1))) {
    harvest.entry = newest.entry;
    harvest.clearQuery();
    harvest.setQuery(newest.query);
  }

  harvest.dropDraft = () => write(read().filter(({ entry }) => entry !== harvest.entry));

  // The fields to start from, if any, and what to say about another page's.
  harvest.takeDraft = (page) => {
    const drafts = read();
    const now = harvest.query();
    // Other pages may have added keys of their own meanwhile.
    const fits = ({ query }) => query.s === now.s && Object.entries(harvest.withoutBoard(query)).every(([key, text]) => now[key] === text);
    const ofThePage = drafts.filter((draft) => draft.page === page);
    const left = ofThePage.slice(-1).find((draft) => draft.unfinished && draft.query.me === now.me);
    const found = [ofThePage.find(({ entry }) => entry === harvest.entry), left].find((draft) => draft && fits(draft));
    for (const area of areas()) area.value = found?.pasted[area.id] ?? "";
    const last = drafts.at(-1);
    const behind = last?.unfinished && last.page !== page && fits(last);
    const dropped = ofThePage.find(({ entry }) => entry === harvest.entry)?.unsent;
    const waiting = behind ? `Your last changes on ${last.title} were not accepted yet, so they do not count here. They are waiting on that page.` : "";
    return { fields: found?.fields, notice: dropped ? DROPPED : waiting };
  };
})();
