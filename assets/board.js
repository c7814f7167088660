// A class's board: keeping it up to date, joining it with Enter, and finding one's way back to it.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const EVERY_MS = 2000;
  const OFTEN_MS = 1000; // in a shared sea, where all wait for the round to close

  (function watch() {
    if (!document.hidden && document.querySelector("[data-live]")) harvest.ask({ action: "watch" });
    setTimeout(watch, document.querySelector('[data-live="often"]') ? OFTEN_MS : EVERY_MS);
  })();

  // By this browser's clock, from the seconds that were left when the server last spoke.
  setInterval(() => {
    for (const timer of document.querySelectorAll("[data-seconds]")) {
      const { seconds } = timer.dataset;
      if (timer.told !== seconds) Object.assign(timer, { told: seconds, ends: Date.now() + 1000 * seconds });
      timer.firstChild.nodeValue = Math.max(Math.ceil((timer.ends - Date.now()) / 1000), 0);
    }
  }, 250);

  document.addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target.matches('#joining [data-control="name"] input')) {
      document.querySelector('[data-action="join"]').click();
    }
  });

  document.addEventListener("click", ({ target }) => {
    if (target.matches('[data-action="delete"]')) harvest.unlistBoard(harvest.query().me);
    if (!target.matches("[data-own-link]")) return;
    // Only on request, since the page may be on a projector.
    const { board, teacher, seat } = harvest.withSecrets(harvest.query());
    const value = `${harvest.address("/class")}#${new URLSearchParams({ board, ...(teacher ? { teacher } : { seat }) })}`;
    const box = Object.assign(document.createElement("input"), { className: "address", readOnly: true, ariaLabel: "Your own link", value });
    target.replaceWith(box);
    box.select();
    box.closest("details").addEventListener("toggle", () => box.replaceWith(target), { once: true });
  });

  harvest.listBoards = (place) => {
    const { board: wanted, me: shown } = harvest.query();
    // Where this list is seen, the game or the board in the address could not be opened.
    const others = harvest.knownBoards().filter(({ me }) => me !== shown);
    const isWanted = ({ board }) => board === wanted?.toUpperCase();
    const links = others.sort((a, b) => isWanted(b) - isWanted(a)).map(({ board, me, secrets, at }) => {
      const link = Object.assign(document.createElement("a"), { className: isWanted({ board }) ? "button primary" : "button" });
      const when = new Date(at).toLocaleString("en-GB", { weekday: "short", hour: "2-digit", minute: "2-digit" });
      link.textContent = secrets.teacher ? `Back to your board ${board} (${when})` : `Back to your game on ${board} (${when})`;
      link.dataset.to = `/class?${new URLSearchParams({ board, me })}`;
      return link;
    });
    place.replaceChildren(...links);
  };

  // A link to this address is no use to a student.
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  document.documentElement.classList.toggle("on-loopback", local);
})();
