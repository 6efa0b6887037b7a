// Keep the place that a link leads to in view.
//
// JupyterLab scrolls to a cell once, before the cells above it are drawn and change their height.
// In a Markdown page it does not scroll at all. So scroll to the place again and again while the
// page is drawn, and stop as soon as the reader does anything.
(() => {
  const DRAWING_MS = 15000;
  const EVERY_MS = 100;
  let timer;

  function show(page, label) {
    const cell = page.widgets?.find((cell) => cell.model.id === label);
    if (cell && !cell.node.offsetParent) {
      page.scrollToItem(page.widgets.indexOf(cell)).catch(() => {}); // a later scroll cancels it
    } else {
      (cell?.node ?? page.node.querySelector(`#${CSS.escape(label)}`))?.scrollIntoView();
    }
  }

  function release() {
    clearInterval(timer);
  }

  function hold(app, path, label) {
    const until = Date.now() + DRAWING_MS;
    release();
    timer = setInterval(() => {
      const tab = [...app.shell.widgets("main")].find((tab) => tab.context?.path === path);
      if (Date.now() > until) release();
      else if (tab?.isVisible) show(tab.content, label);
    }, EVERY_MS);
  }

  function activate(app) {
    for (const action of ["wheel", "pointerdown", "keydown"]) {
      addEventListener(action, release, { capture: true, passive: true });
    }
    app.commands.commandExecuted.connect((_, { id, args }) => {
      const place = id === "rendermime:handle-local-link" && /^#(?:cell-id|label)=(.+)/.exec(args.id);
      if (place) hold(app, args.path, place[1]);
    });
  }

  // The form in which JupyterLab loads a prebuilt extension. With no imports, none needs building.
  const plugin = { id: "book-links:plugin", autoStart: true, activate };
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB["book-links"] = { init() {}, get: async () => () => plugin };
})();
