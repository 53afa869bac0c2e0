// The address bar, which always holds the current scenario's link, and the tabs that change it.
epidash.address = (() => {
  const SAME_GESTURE_MS = 900;
  const lastLinks = {};
  let lastChange = { field: null, time: 0 };

  const absolute = (link) => new URL(link, location.href).href;

  /** Show a scenario's link. A drag of one slider makes one history entry, not hundreds. */
  function record(study, link, field) {
    // Compare opens on the pins as they are by then.
    if (study !== "compare") lastLinks[study] = link;
    if (absolute(link) === location.href) return;
    const time = performance.now();
    const sameGesture = field === lastChange.field && time - lastChange.time < SAME_GESTURE_MS;
    history[field && !sameGesture ? "pushState" : "replaceState"](null, "", link);
    lastChange = { field, time };
  }

  function push(link) {
    if (absolute(link) !== location.href) history.pushState(null, "", link);
    lastChange = { field: null, time: 0 };
  }

  function markTab(study) {
    for (const tab of document.querySelectorAll("nav a")) {
      const current = tab.getAttribute("href") === study;
      tab.setAttribute("aria-current", current ? "page" : "false");
      if (current) document.title = `${tab.textContent} · epidash`;
    }
  }

  return { record, push, markTab, absolute, lastLink: (study) => lastLinks[study] ?? study };
})();
