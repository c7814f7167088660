// A teacher's key to a board, and a student's seat. The browser keeps them, and the address has
// only `me`, a name for them that is of no use in another browser. So it may be seen and shared.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const SECRETS = ["teacher", "seat"];
  const ITEM = "harvest-board ";
  const KEPT_MS = 8 * 24 * 3600 * 1000; // longer than a board lasts

  harvest.randomName = (bytes) =>
    Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  // Null if the browser refuses storage, or has no room.
  harvest.stored = (kind, use) => {
    try {
      return use(window[kind]) ?? null;
    } catch {
      return null;
    }
  };

  function remembered() {
    const names = harvest.stored("localStorage", Object.keys) ?? [];
    return names.flatMap((name) => {
      const entry = name.startsWith(ITEM) && harvest.stored("localStorage", (storage) => JSON.parse(storage.getItem(name)));
      if (entry && Date.now() - entry.at > KEPT_MS) localStorage.removeItem(name);
      else if (entry) return [{ ...entry, me: name.slice(ITEM.length) }];
      return [];
    });
  }

  const remember = ({ me, ...entry }) =>
    harvest.stored("localStorage", (storage) => (storage.setItem(ITEM + me, JSON.stringify(entry)), true));

  const only = (query, keep) => Object.fromEntries(Object.entries(query).filter(([key]) => keep(key)));

  harvest.hasSecrets = (query) => SECRETS.some((key) => query[key]);

  // The query with `me` in the place of its secrets; or as it is, if they cannot be stored.
  harvest.hideSecrets = (query) => {
    if (!harvest.hasSecrets(query)) return query;
    const secrets = only(query, (key) => SECRETS.includes(key));
    const same = remembered().find((one) => one.board === query.board && JSON.stringify(one.secrets) === JSON.stringify(secrets));
    const me = same?.me ?? harvest.randomName(3);
    if (!same && !remember({ me, board: query.board, secrets, at: Date.now() })) return query;
    return { ...only(query, (key) => !SECRETS.includes(key)), me };
  };

  harvest.withSecrets = (query) => ({ ...query, ...(query.me && remembered().find(({ me }) => me === query.me)?.secrets) });

  // For any other page, and for the page on which one joins a board.
  harvest.withoutBoard = (query) => only(query, (key) => ![...SECRETS, "me", "board", "turn", "who"].includes(key));

  harvest.knownBoards = () => remembered().filter(({ board, unlisted }) => board && !unlisted).sort((a, b) => b.at - a.at);

  harvest.unlistBoard = (me) => remembered().filter((one) => one.me === me).forEach((one) => remember({ ...one, unlisted: true }));
})();
