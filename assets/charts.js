/* Thumbnails, pictures to download, and clicks and brushes on the full chart. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const PICTURE_MS = 120000;
  const PNG_START = "iVBORw0KGgo";
  const SMALLEST_BOX = [160, 120];
  const RESIZE_MS = 200;
  const POINT_KEYS = ["curveNumber", "pointNumber", "x", "y", "z", "customdata", "id", "label"];
  const DRAG_PX = 5;
  const [WHEEL_LINE_PX, DOUBLING_PX] = [30, 600];
  const SCENE_SIDES = [0.5, 16]; // a ball of side 2 fills the plot's height
  let working = false;
  let press = null; // the pointer's last press, if it was on a 3D chart

  const fullChart = () => document.querySelector("#chart .js-plotly-plot");
  /* A thumbnail is drawn for the pixels that its card has, and again when those change. */
  const addressOf = ({ dataset, clientWidth, clientHeight }) =>
    `${dataset.figure}&box=${Math.max(clientWidth, SMALLEST_BOX[0])}x${Math.max(clientHeight, SMALLEST_BOX[1])}`;
  const isOf = (holder, address) => address.startsWith(`${holder.dataset.figure}&box=`);
  const showsAnother = (holder) => holder.dataset.drawn && !isOf(holder, holder.dataset.drawn);
  const undrawn = () =>
    [...document.querySelectorAll(".thumbnail[data-figure]")].filter(
      (holder) => holder.checkVisibility() && holder.dataset.drawn !== addressOf(holder),
    );

  chartfit.drawing = () =>
    working || undrawn().length > 0 ||
    [...document.querySelectorAll("#page .figure")].some(
      (holder) => holder.checkVisibility() && !holder.querySelector(".main-svg"),
    );

  const isSvg = (text) => !new DOMParser().parseFromString(text, "image/svg+xml").querySelector("parsererror");

  /* SVG as text, or PNG in base64. Plotly may fail with a bare event, give nothing, or never end. */
  async function picture(figure, format, scale) {
    const { width, height } = figure.layout;
    let timer;
    try {
      const image = await Promise.race([
        window.Plotly.toImage(figure, { format, width, height, scale, imageDataOnly: true }),
        new Promise((_, reject) => (timer = setTimeout(reject, PICTURE_MS))),
      ]);
      if (format === "svg" ? isSvg(image) : image.startsWith(PNG_START)) return image;
    } catch {
      // Its reason would mean nothing to the user.
    } finally {
      clearTimeout(timer);
    }
    throw new Error("The browser could not make a picture of this chart. Try a smaller size, or download it as a web page.");
  }

  /* A picture shows the chart as the user has zoomed or turned it. */
  function keepViewpoint(layout, shown) {
    for (const name of Object.keys(layout).filter((key) => shown[key])) {
      if (name === "scene") layout.scene = structuredClone(shown.scene);
      else if (/^[xy]axis\d*$/.test(name) && shown[name].range) layout[name].range = [...shown[name].range];
    }
  }

  /* With an `address`, of the figure that the server has there, and not the one on the page. */
  chartfit.saveImage = async (format, filename, address) => {
    const figure = address ? (await (await chartfit.fetchWhenReady(address)).json()).figure : fullChart();
    if (!figure?.layout) throw new Error("The chart is not drawn yet. Try again once it is.");
    if (address) keepViewpoint(figure.layout, fullChart()?.layout ?? {});
    const isPng = format === "png";
    const image = await picture(figure, format, isPng ? 2 : 1);
    const content = isPng ? Uint8Array.from(atob(image), (byte) => byte.charCodeAt(0)) : image;
    chartfit.save(new Blob([content], { type: isPng ? "image/png" : "image/svg+xml" }), `${filename}.${format}`);
  };

  /* Thumbnails become plain pictures, one after the other: ten live charts would slow the page. */
  async function drawThumbnails() {
    // At once, or an estimate's picture would stand unmarked on a counted card until its turn.
    for (const holder of undrawn().filter(showsAnother)) {
      delete holder.dataset.drawn;
      holder.replaceChildren();
    }
    if (working || !undrawn().length) return;
    working = true;
    while (!window.Plotly) await new Promise((resume) => setTimeout(resume, 50));
    const slow = new Set();
    for (let holders = undrawn(); holders.length; holders = undrawn()) {
      const holder = holders.find((one) => !slow.has(one)) ?? (slow.clear(), holders[0]);
      if (!(await draw(holder))) slow.add(holder);
    }
    working = false;
  }

  async function draw(holder) {
    const address = addressOf(holder);
    sizes.observe(holder);
    try {
      const response = await fetch(address);
      if (response.status === 202) return false;
      const { figure, warnings, error } = await response.json();
      if (error) throw new Error(error);
      const note = holder.closest(".card")?.querySelector(".caution.late");
      if (note) note.textContent = warnings.join(" ");
      const scale = Math.min(Math.max(window.devicePixelRatio, 1), 3);
      const src = `data:image/png;base64,${await picture(figure, "png", scale)}`;
      if (!isOf(holder, address)) return false;
      holder.replaceChildren(Object.assign(new Image(), { src, alt: "" }));
    } catch (error) {
      holder.replaceChildren(Object.assign(document.createElement("p"), { textContent: error.message }));
    }
    holder.dataset.drawn = address;
    return true;
  }

  let resizing = null;
  const sizes = new ResizeObserver((changes) => {
    for (const { target } of changes) if (!target.isConnected) sizes.unobserve(target);
    clearTimeout(resizing);
    resizing = setTimeout(drawThumbnails, RESIZE_MS);
  });

  new MutationObserver(drawThumbnails).observe(document.documentElement, {
    subtree: true,
    childList: true,
    attributeFilter: ["data-figure", "open"],
  });

  /* In 3D, Plotly reports a click on every frame for which the button is held over a mark. Ours
   * is one for each press, once it has ended, and none if the user was turning the chart. */
  function finishPress() {
    if (!press?.point || press.held || press.spent) return;
    press.spent = true;
    chartfit.act("click", press.point);
  }

  /* A 3D chart keeps its tooltip when it is redrawn, although another mark is then under the
   * pointer. Pointing at its empty corner drops the tooltip until the pointer moves again. */
  function dropTooltip() {
    const canvas = fullChart()?.querySelector(".gl-container canvas");
    if (!canvas) return;
    const { left: clientX, top: clientY } = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new MouseEvent("mousemove", { clientX, clientY }));
  }

  /* Plotly zooms a 3D view without noting it in the current layout, so Dash redraws the old size.
   * This zooms the same way, by the scene's aspect ratio, and keeps the layout in step. */
  function zoom(event) {
    const graph = event.target.closest?.("#chart .gl-container")?.closest(".js-plotly-plot");
    const view = graph?._fullLayout.scene?._scene?.glplot;
    if (!view) return;
    event.preventDefault();
    event.stopPropagation();
    const pixels = event.deltaY * (event.deltaMode ? WHEEL_LINE_PX : 1);
    const wanted = view.getAspectratio().x * 2 ** (-pixels / DOUBLING_PX);
    const side = Math.min(Math.max(wanted, SCENE_SIDES[0]), SCENE_SIDES[1]);
    graph.layout.scene.aspectratio = { x: side, y: side, z: side };
    view.setAspectratio(graph.layout.scene.aspectratio);
    view.redraw();
  }
  window.addEventListener("wheel", zoom, { capture: true, passive: false });

  function onLegend({ curveNumber, data, label }) {
    chartfit.act("click", { curveNumber, label: label ?? data[curveNumber].name, legend: true });
    return false;
  }

  const pointer = {
    pointerdown({ target, clientX: x, clientY: y }) {
      if (target.closest("#chart .legend")) {
        fullChart().removeListener("plotly_legendclick", onLegend);
        fullChart().on("plotly_legendclick", onLegend);
      }
      press = target.closest(".js-plotly-plot")?.layout?.scene ? { x, y, held: true } : null;
    },
    pointermove({ target, clientX: x, clientY: y }) {
      const graph = target.closest?.("#chart .js-plotly-plot");
      if (graph?.layout?.scene) {
        graph.removeListener("plotly_react", dropTooltip);
        graph.on("plotly_react", dropTooltip);
      }
      if (press?.held && Math.hypot(x - press.x, y - press.y) > DRAG_PX) press.spent = true;
    },
    pointerup() {
      if (press) press.held = false;
      finishPress();
    },
  };
  for (const [type, listener] of Object.entries(pointer)) window.addEventListener(type, listener, true);

  function pointed({ id, property, value }) {
    if (property === "clickData" && value?.points?.length) {
      const point = Object.fromEntries(POINT_KEYS.map((key) => [key, value.points[0][key]]));
      point.graph = id.graph;
      if (press) press.point ??= point;
      else chartfit.act("click", point);
      finishPress();
    } else if (property === "selectedData" && value?.range) {
      chartfit.act("brush", value.range);
    } else return;
    // Cleared, so that the same click can be made again.
    setTimeout(() => window.dash_clientside.set_props(id, { [property]: null }));
  }

  window.dash_clientside ??= {};
  Object.assign((window.dash_clientside.chartfit ??= {}), {
    pointed: () => window.dash_clientside.callback_context.inputs_list.flat().forEach(pointed),
  });
})();
