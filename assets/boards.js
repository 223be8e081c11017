/* Boards: draws the tiles, sends clicks on marks, lets the owner drag, and keeps the page current. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const POINT_KEYS = ["curveNumber", "pointNumber", "x", "y", "z", "customdata", "id", "label"];
  const [COLUMNS, ROW_PX, GAP_PX] = [12, 40, 12];
  const RESIZE_PAUSE_MS = 200;
  const drawn = new Map(); // a tile's holder -> the figure in it
  let working = false;
  let focused = null; // the control to give the focus back to, when its tile is rendered anew
  let drag = null;
  let resizing = null;
  let checked = Date.now();
  let lastWidth = window.innerWidth;

  const board = () => document.querySelector(".page.board");
  const undrawn = () =>
    [...document.querySelectorAll(".tile-plot")].filter((holder) => drawn.get(holder) !== holder.dataset.plot);

  chartfit.drawingTiles = () => working || resizing !== null || undrawn().length > 0;

  /* Drawing */

  async function drawTiles() {
    if (working || !undrawn().length) return;
    working = true;
    while (!window.Plotly) await new Promise((resume) => setTimeout(resume, 50));
    for (let [holder] = undrawn(); holder; [holder] = undrawn()) await draw(holder);
    working = false;
  }

  async function draw(holder) {
    const first = !drawn.has(holder);
    drawn.set(holder, holder.dataset.plot);
    try {
      const { data, layout } = JSON.parse(holder.dataset.plot);
      holder.classList.toggle("crisp", Boolean(layout.meta?.crisp));
      await window.Plotly.react(holder, data, layout, JSON.parse(board().dataset.config));
      if (first) listen(holder);
    } catch (error) {
      if (holder.isConnected) holder.textContent = `This chart could not be drawn: ${error.message}`;
    }
  }

  function listen(holder) {
    const send = (point) => chartfit.act("click_tile", { ...point, tile: holder.dataset.tile });
    holder.on("plotly_click", ({ points: [point] }) => {
      // In 3D a press starts a turn, and is reported on every frame.
      if (!holder.layout.scene) send(Object.fromEntries(POINT_KEYS.map((key) => [key, point[key]])));
    });
    holder.on("plotly_legendclick", ({ curveNumber, data, label }) => {
      send({ curveNumber, label: label ?? data[curveNumber].name, legend: true });
      return false;
    });
  }

  function onChange() {
    for (const holder of drawn.keys()) {
      if (holder.isConnected && holder.dataset.plot) continue;
      // A display that runs for weeks must give back what its old figures held.
      drawn.delete(holder);
      window.Plotly.purge(holder);
    }
    if (!board()) return void (focused = null);
    drawTiles();
    if (focused && document.activeElement.dataset.focus !== focused) {
      board().querySelector(`[data-focus="${focused}"]`)?.focus();
    }
    if (document.fullscreenElement && !document.querySelector(".wall") && !location.search.includes("wall=")) {
      document.exitFullscreen();
    }
  }

  new MutationObserver(onChange).observe(document.documentElement, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-plot", "data-focus"],
  });

  document.addEventListener("focusin", ({ target }) => (focused = target.dataset?.focus ?? null));

  /* Dragging */

  function moveOutline(event) {
    const column = (board().offsetWidth + GAP_PX) / COLUMNS;
    drag.columns = Math.round((event.pageX - drag.x) / column);
    drag.rows = Math.round((event.pageY - drag.y) / ROW_PX);
    const tile = drag.pin.lastElementChild;
    Object.assign(drag.outline.style, {
      top: `${tile.offsetTop}px`,
      width: `${Math.max(tile.offsetWidth + drag.columns * column, column)}px`,
      height: `${Math.max(tile.offsetHeight + drag.rows * ROW_PX, ROW_PX - GAP_PX)}px`,
    });
  }

  function moveTarget({ clientX, clientY }) {
    drag.target?.classList.remove("target");
    const over = document.elementFromPoint(clientX, clientY)?.closest(".pin");
    drag.target = over === drag.pin ? null : over;
    drag.target?.classList.add("target");
  }

  function endDrag(apply) {
    const { id, pin, outline, target, columns, rows } = drag;
    drag = null;
    outline?.remove();
    pin.classList.remove("lifted");
    target?.classList.remove("target");
    if (apply && target) chartfit.act("move_tile", { id, to: [...pin.parentNode.children].indexOf(target) });
    else if (apply && (columns || rows)) chartfit.act("resize_tile", { id, columns, rows });
  }

  document.addEventListener("pointerdown", (event) => {
    focused = null;
    const handle = event.target.closest?.(".tile-grip, .tile-corner");
    if (!handle || event.button) return;
    event.preventDefault();
    handle.setPointerCapture(event.pointerId);
    const pin = handle.closest(".pin");
    drag = { id: handle.parentNode.dataset.tile, pin, x: event.pageX, y: event.pageY };
    if (handle.matches(".tile-grip")) return pin.classList.add("lifted");
    drag.outline = pin.insertBefore(chartfit.make("div", { className: "tile-outline" }), pin.firstChild);
    moveOutline(event);
  });
  document.addEventListener("pointermove", (event) => drag && (drag.outline ? moveOutline : moveTarget)(event));
  document.addEventListener("pointerup", () => drag && endDrag(true));
  document.addEventListener("pointercancel", () => drag && endDrag(false));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && drag && endDrag(false));

  /* Keeping current. The server sends only the tiles that have changed. */

  setInterval(() => {
    if (!board()) return void (checked = Date.now());
    const inUse = drag || document.hidden || document.querySelector("dialog[open], #editor-title, .board-files[open]");
    if (inUse || chartfit.acting() || Date.now() - checked < 1000 * board().dataset.every) return;
    checked = Date.now();
    // Nobody stands at a wall to close a message about a server that has since come back.
    if (board().matches(".wall")) chartfit.tell(null);
    chartfit.refresh();
  }, 1000);

  window.addEventListener("resize", () => {
    // A phone changes its height whenever its address bar slides away.
    const matters = window.innerWidth !== lastWidth || document.querySelector(".wall");
    lastWidth = window.innerWidth;
    if (!board() || !matters) return;
    clearTimeout(resizing);
    resizing = setTimeout(function refit() {
      resizing = null;
      if (chartfit.idle()) chartfit.refresh();
      else if (board()) resizing = setTimeout(refit, RESIZE_PAUSE_MS);
    }, RESIZE_PAUSE_MS);
  });

  document.addEventListener("click", ({ target }) => {
    // Where it is refused, as on some phones, the page still fills the window.
    if (target.closest("[data-full-screen]")) document.documentElement.requestFullscreen?.().catch(() => {});
    const menu = document.querySelector(".board-files[open]");
    if (menu && !menu.contains(target)) menu.open = false;
    const replacing = target.closest("[data-replace]")?.dataset;
    if (replacing) {
      chartfit.browse(replacing.upload, (ref) => chartfit.act("replace_upload", { id: replacing.replace, by: ref }));
    }
  });
})();
