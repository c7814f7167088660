// A class's board: keeping it up to date, and joining it with Enter.
(() => {
  const harvest = ((window.dash_clientside ||= {}).harvest ||= {});
  const EVERY_MS = 2000;

  setInterval(() => {
    if (!document.hidden && document.querySelector("[data-live]")) harvest.ask({ action: "watch" });
  }, EVERY_MS);

  document.addEventListener("keyup", ({ key, target }) => {
    if (key === "Enter" && target.matches('#joining [data-control="name"] input')) {
      document.querySelector('[data-action="join"]').click();
    }
  });

  // A link to this address is no use to a student.
  const local = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  document.documentElement.classList.toggle("on-loopback", local);
})();
