// The address: its query holds the fishery and what is being looked at, and links carry that on.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  // gunicorn refuses a request line over 4 kB. A longer query goes in the fragment, which is never sent.
  const LONGEST_QUERY = 2000;
  const REMEMBERED = 4;
  const { prefix } = document.documentElement.dataset;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const parsed = (text) => Object.fromEntries([...new URLSearchParams(text)].filter(([, value]) => value));
  const changedAt = {}; // when the user last set each key

  function tailOf(query) {
    const text = String(new URLSearchParams(query));
    return text && (text.length > LONGEST_QUERY || harvest.hasSecrets(query) ? "#" : "?") + text;
  }

  // Pages write addresses from the app's own root, like "/learn?s=…". `kept` is carried along.
  harvest.address = (target, kept = {}) => {
    const [path, own = ""] = target.split("?");
    return location.origin + prefix + path + tailOf(harvest.hideSecrets({ ...kept, ...parsed(own) }));
  };

  let query = harvest.hideSecrets(parsed(`${location.search}&${location.hash.slice(1)}`));
  if (!/\/class\/?$/.test(location.pathname)) query = harvest.withoutBoard(query);
  harvest.query = () => query;
  // Names this step of the browser's history, for the text that is kept with it.
  harvest.entry = history.state?.entry ?? harvest.randomName(6);
  harvest.leaving = false;

  // The last few that this page has had, the present one last.
  harvest.addresses = [];

  function show() {
    const address = location.origin + location.pathname + tailOf(query);
    harvest.addresses = [...harvest.addresses.filter((one) => one !== address), address].slice(-REMEMBERED);
    if (address !== location.href || history.state?.entry !== harvest.entry) history.replaceState({ entry: harvest.entry }, "", address);
  }
  show();

  harvest.showLinks = () => {
    const carried = harvest.withoutBoard(query);
    const write = (element, name, text) => element[name] === text || (element[name] = text);
    for (const link of all("a[data-to]")) write(link, "href", harvest.address(link.dataset.to, carried));
    for (const link of all("a[data-address]")) write(link, "href", harvest.address(link.dataset.address));
    for (const box of all("input[data-address]")) write(box, "value", harvest.address(box.dataset.address));
  };

  // A reply to a request that was made at the time `since` leaves alone what the user has set after it.
  harvest.setQuery = (changes, since = Infinity) => {
    const taken = Object.entries(changes).filter(([key]) => !(changedAt[key] > since));
    query = Object.fromEntries(Object.entries({ ...query, ...Object.fromEntries(taken) }).filter(([, value]) => value));
    // Browsers limit how often the address may change.
    if (harvest.dragging || harvest.leaving) return;
    show();
    harvest.showLinks();
  };

  harvest.clearQuery = () => (query = {});

  harvest.setView = (key, value) => {
    changedAt[key] = harvest.tick();
    harvest.setQuery({ [key]: value });
    harvest.ask();
  };

  // From here, Back and Undo return to the address as it is now.
  harvest.addHistoryEntry = () => {
    if (harvest.leaving) return;
    harvest.entry = harvest.randomName(6);
    history.pushState({ entry: harvest.entry }, "", location.href);
  };

  harvest.leave = (address) => {
    harvest.leaving = true;
    location.assign(address);
  };

  // The controls are laid out for one address, so another needs the page afresh.
  addEventListener("popstate", () => {
    harvest.leaving = true;
    location.reload();
  });
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
})();
