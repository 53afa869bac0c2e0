// The buttons that answer a file's questions, and dropping a file anywhere on a tab.
(() => {
  const OWN_TABLE = { chooser: "data.source", own: "own", field: "data.file", what: tr("Drop a table of cases") };
  const OWN_GRAPH = { chooser: "network", own: "EdgeFile", field: "network.edges", what: tr("Drop a graph") };
  /** By study: the control that switches to the user's own data, its value, and the file's field. */
  const TARGETS = {
    fit: OWN_TABLE,
    rt: OWN_TABLE,
    scaling: { ...OWN_TABLE, what: tr("Drop a table of places") },
    clusters: OWN_TABLE,
    mobility: {
      chooser: "region",
      own: "OwnRegion",
      field: "region.places",
      what: tr("Drop a map or a table of places"),
    },
    multigraph: OWN_GRAPH,
    outbreak: OWN_GRAPH,
  };
  const PATIENCE_MS = 30000;
  let leaving = null;

  const fileInput = (name) => document.querySelector(`[data-field="${name}"] input[type=file]`);
  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");
  const isOnOwnZone = (event) => Boolean(event.target.closest?.("[data-largest]"));

  /** The study of the tab's name under the pointer, or else this one, or else the first of Data. */
  function studyFor(event) {
    const named = event.target.closest?.("a[data-action=tab]")?.getAttribute("href");
    return [named, document.body.dataset.study, "fit"].find((study) => study in TARGETS);
  }

  /** Gives what `find` finds once the page has it, or nothing if it never does. */
  async function arrival(find) {
    const deadline = performance.now() + PATIENCE_MS;
    while (!find() && performance.now() < deadline) await new Promise((resume) => setTimeout(resume, 50));
    return find();
  }

  async function take(file, study) {
    const { chooser, own, field } = TARGETS[study];
    const isOpen = () =>
      document.body.dataset.study === study &&
      epidash.status.state() !== "opening" &&
      document.querySelector(`[data-field="${chooser}"]`);
    if (document.body.dataset.study !== study) {
      document.querySelector(`a[data-action=tab][href="${study}"]`)?.click();
    }
    if ((await arrival(isOpen)) && !fileInput(field)) epidash.form.set({ [chooser]: own });
    const input = await arrival(() => isOpen() && fileInput(field));
    if (!input) return epidash.status.alert(tr("{name} was not read. Choose it in the form.", { name: file.name }));
    const carrier = new DataTransfer();
    carrier.items.add(file);
    input.files = carrier.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  }

  function hideInvitation() {
    delete document.body.dataset.dropping;
  }

  window.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    if (isOnOwnZone(event)) return hideInvitation();
    document.body.dataset.dropping = TARGETS[studyFor(event)].what;
    // Browsers repeat this event while a drag lasts, and send nothing sure when it leaves.
    clearTimeout(leaving);
    leaving = setTimeout(hideInvitation, 400);
  });

  window.addEventListener("drop", (event) => {
    hideInvitation();
    if (!carriesFiles(event) || isOnOwnZone(event)) return;
    event.preventDefault();
    const [file, ...others] = event.dataTransfer.files;
    if (others.length) epidash.status.alert(tr("Drop one file at a time. Zip the parts of a shapefile together."));
    else if (file) take(file, studyFor(event));
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-answer]");
    if (button) epidash.form.set(JSON.parse(button.dataset.answer), { run: true, unasked: true });
  });
})();
