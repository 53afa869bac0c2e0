// Pinned scenarios, kept in this browser. The Compare tab opens on them, and edits them.
epidash.pins = (() => {
  const KEY = "epidash-pins";
  const FORMAT = 1;
  // As in `epidash/scenarios/pins.py`.
  const [MOST, MOST_SHOWN, LONGEST_NAME] = [50, 8, 60];
  const { element } = epidash;
  let basis = null; // The stored text that the comparison on show came from, if it did.

  function stored() {
    try {
      return localStorage.getItem(KEY);
    } catch {
      return null;
    }
  }

  /** Throws on anything but this format, so that nothing unread is ever written over. */
  function read() {
    let kept;
    try {
      kept = JSON.parse(stored() ?? `{"version": ${FORMAT}, "pins": []}`);
    } catch {
      kept = null;
    }
    if (kept?.version === FORMAT && Array.isArray(kept.pins)) return kept.pins;
    throw new Error(tr("This browser's pins are damaged, or from a newer epidash. Clear this site's data to start afresh."));
  }

  function write(pins) {
    try {
      localStorage.setItem(KEY, JSON.stringify({ version: FORMAT, pins }));
    } catch {
      throw new Error(tr("This browser would not store the pin. Use Save or Copy link instead."));
    }
  }

  /** Run an action, and show what went wrong with the storage, if anything. */
  function guarded(action, otherwise) {
    try {
      return action();
    } catch (error) {
      epidash.status.alert(error.message);
      return otherwise;
    }
  }

  function unusedName(wish, pins) {
    let name = wish;
    for (let count = 2; pins.some((pin) => pin.name === name); count++) name = `${wish.slice(0, LONGEST_NAME - 5)} (${count})`;
    return name;
  }

  function add(newPins) {
    const pins = read();
    for (const { name, scenario, shown = true } of newPins) {
      if (pins.some((pin) => pin.name === name && JSON.stringify(pin.scenario) === JSON.stringify(scenario))) continue;
      if (pins.length >= MOST) throw new Error(tr("There is room for {most} pins. Remove some in the Compare tab.", { most: MOST }));
      const room = pins.filter((pin) => pin.shown).length < MOST_SHOWN;
      pins.push({ name: unusedName(name, pins), shown: shown && room, scenario });
    }
    write(pins);
    return true;
  }

  /** Point the way to the Compare tab, where the user has just clicked. */
  function announce(name) {
    const count = read().length;
    const words = trn("See your pin", "See your {count} pins side by side", count);
    const link = Object.assign(element("a", words), { href: "compare" });
    link.dataset.action = "tab";
    const next = count > 1 ? "" : tr("Change an input and pin again, to set the two side by side.") + " ";
    document.getElementById("hint").replaceChildren(element("b", tr("Pinned as “{name}”.", { name })), " ", next, link);
    return true;
  }

  async function ask(scenario, otherwise, done) {
    const input = Object.assign(element("input"), { required: true, pattern: ".*\\S.*", maxLength: LONGEST_NAME });
    const pins = guarded(read, []);
    const last = pins.findLast((pin) => pin.scenario?.study === scenario.study)?.scenario;
    const suggestion = await epidash.requests.namePin({ draft: scenario, last }).catch(() => null);
    input.value = unusedName(suggestion?.name ?? otherwise, pins);
    const name = () => input.value.trim().replace(/\s+/g, " ");
    const keep = () => guarded(() => add([{ name: name(), scenario }]) && announce(name()) && done());
    epidash.dialogs.show(tr("Pin this scenario"), [element("label", tr("Name it, for the Compare tab"), input)], tr("Pin it"), keep);
    input.select();
  }

  /** Follow the Compare tab. If it shows this browser's pins, its edits are edits of them. */
  function follow({ study, draft, link }, wish, reopen) {
    const bar = document.getElementById("pin-bar");
    if (study !== "compare") return bar.replaceChildren();
    if (wish.address) {
      const own = wish.pins ? wish.pins.length > 0 : stored() === JSON.stringify({ version: FORMAT, pins: draft.pins });
      basis = own ? stored() : null;
    }
    // Another window may have pinned something since.
    if (basis !== null && basis === stored()) {
      if (link) guarded(() => write(draft.pins));
      basis = stored();
      return bar.replaceChildren(element("p", tr("Your pins, kept in this browser.")));
    }
    const keep = Object.assign(element("button", tr("Add to my pins")), { className: "tool" });
    keep.onclick = () => guarded(() => add(draft.pins) && reopen());
    const example = wish.pins?.length === 0;
    const words = example ? tr("These are examples. Press Pin in any tab to compare your own.") : tr("These are not your pins.");
    bar.replaceChildren(element("p", words), ...(example || !link ? [] : [keep]));
  }

  return { ask, follow, all: () => guarded(read, []) };
})();
