/* The editors of filters, new columns and titles (see dashboard/components/forms.py), and the menu
 * that a click on a mark opens. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const SEARCH_PAUSE_MS = 200;
  const MENU_GAP = 8;
  const byId = (id) => document.getElementById(id);
  const lists = new WeakMap(); // a list of values -> what it shows, and the values ticked in it
  let loading = 0;
  let opener = null; // the editor that is open, by its heading and the tool that leads to it
  let lastPress = { x: 0, y: 0 };

  chartfit.listing = () => loading > 0;

  chartfit.openEditor = (parameters) =>
    chartfit.edit(JSON.stringify(parameters), (query) => {
      for (const [name, value] of Object.entries(parameters)) {
        if (value) query.set(name, value);
        else query.delete(name);
      }
    });

  /* Forms */

  function showRefusal(form, refusal, place) {
    byId("form-error").textContent = refusal;
    byId("form-error").scrollIntoView({ block: "nearest" });
    const formula = form.elements.namedItem("formula");
    if (!formula || !place) return;
    const start = [...formula.value].slice(0, place - 1).join("").length;
    formula.focus();
    formula.setSelectionRange(start, start + 1);
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.dataset.form) return;
    event.preventDefault();
    const { action, ...fixed } = JSON.parse(form.dataset.form);
    const ticked = lists.get(form.querySelector(".value-list"))?.ticked;
    const values = ticked && [...ticked.values()];
    byId("form-error").textContent = "";
    chartfit.act(action, { ...Object.fromEntries(new FormData(form)), values, ...fixed }, (refusal, place) =>
      form.isConnected ? showRefusal(form, refusal, place) : chartfit.tell(refusal),
    );
  });

  /* Lists of values. The server searches them, as a column may hold millions. */

  const keyOf = (value) => (value === null ? null : String(value));

  function tick(ticked, [value, label, rows]) {
    const box = chartfit.make("input", { type: "checkbox", checked: ticked.has(keyOf(value)) });
    box.onchange = () => (box.checked ? ticked.set(keyOf(value), value) : ticked.delete(keyOf(value)));
    const count = chartfit.make("span", { className: "muted" }, rows?.toLocaleString("en") ?? "");
    return chartfit.make("label", {}, box, chartfit.make("span", {}, label), count);
  }

  async function fill(holder, search = "", pause = 0) {
    const list = lists.get(holder);
    const serial = ++list.serial;
    const wanted = () => holder.isConnected && lists.get(holder) === list && list.serial === serial;
    const remark = (text) => chartfit.make("p", { className: "muted" }, text);
    loading += 1;
    try {
      await new Promise((resume) => setTimeout(resume, pause));
      const address = `${holder.dataset.values}&${new URLSearchParams({ search })}`;
      const found = await (await chartfit.fetchWhenReady(address, wanted))?.json();
      if (!wanted()) return;
      // What is ticked stays in sight, whatever is searched for.
      const listed = new Set(found.values.map(([value]) => keyOf(value)));
      const others = [...list.ticked].filter(([key]) => !listed.has(key));
      const rows = [...others.map(([key, value]) => [value, key ?? "(missing)"]), ...found.values];
      holder.replaceChildren(...rows.map((row) => tick(list.ticked, row)));
      if (found.remark) holder.append(remark(found.remark));
    } catch (error) {
      holder.replaceChildren(remark(error.message));
    } finally {
      loading -= 1;
    }
  }

  function startList(holder) {
    const source = holder.dataset.values + holder.dataset.ticked;
    if (lists.get(holder)?.source === source) return;
    const ticked = new Map(JSON.parse(holder.dataset.ticked).map((value) => [keyOf(value), value]));
    lists.set(holder, { source, ticked, serial: 0 });
    holder.replaceChildren();
    fill(holder);
  }

  document.addEventListener("input", ({ target }) => {
    const holder = target.name === "search" && target.form?.querySelector(".value-list");
    if (holder) fill(holder, target.value, SEARCH_PAUSE_MS);
  });

  /* A range's slider writes into its two fields, and follows what is typed there. A thumb at the
   * end of the track leaves that end open. */
  function ranged() {
    const context = window.dash_clientside.callback_context;
    const value = (name) => context.inputs_list[0].find(({ id }) => id.range === name)?.value;
    const set = (range, value) => window.dash_clientside.set_props({ range }, { value });
    const thumbs = value("slider");
    if (!thumbs || context.triggered.length !== 1) return;
    const [least, most] = context.states_list.map((states) => states.find(({ id }) => id.range === "slider").value);
    const typed = [least, most].map((end, at) => {
      const number = Number(value(["low", "high"][at]) || NaN);
      return Number.isFinite(number) ? Math.min(Math.max(number, least), most) : end;
    });
    if (context.triggered_id.range !== "slider") {
      if (typed.some((end, at) => end !== thumbs[at])) set("slider", typed);
      return;
    }
    if (thumbs[0] !== typed[0]) set("low", thumbs[0] > least ? String(thumbs[0]) : "");
    if (thumbs[1] !== typed[1]) set("high", thumbs[1] < most ? String(thumbs[1]) : "");
  }

  /* The keyboard's focus moves into an editor that opens, and back to its tool when it closes. */
  function followEditor() {
    const title = byId("editor-title");
    if (title && title.textContent !== opener?.title) title.focus({ preventScroll: true });
    if (!title && opener && document.activeElement === document.body) {
      document.getElementsByClassName(opener.tool)[0]?.focus({ preventScroll: true });
    }
    const tool = `tool-${new URLSearchParams(location.search).get("edit") ?? ""}`;
    opener = title && { title: title.textContent, tool: tool === "tool-" ? opener?.tool : tool };
  }

  new MutationObserver(() => {
    document.querySelectorAll(".value-list").forEach(startList);
    followEditor();
  }).observe(document.documentElement, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter: ["data-values", "data-ticked"],
  });

  function onKey({ key, target }) {
    if (key === "Enter" && target.name === "search" && target.form?.dataset.form) return true;
    const inUse = target.matches("input[data-expanded]") || document.querySelector("dialog[open], .offers");
    if (key === "Escape" && opener && !inUse) document.querySelector("#editor-head button").click();
    return false;
  }
  window.addEventListener("keydown", (event) => onKey(event) && event.preventDefault(), true);

  /* The menu */

  window.addEventListener("pointerdown", ({ clientX: x, clientY: y }) => (lastPress = { x, y }), true);

  chartfit.offer = (offers) => {
    const links = offers.map(({ text, href }) => chartfit.make("a", { href, className: "button quiet" }, text));
    for (const link of links) link.dataset.go = "";
    const menu = chartfit.make("nav", { className: "offers", popover: "auto", ariaLabel: "What to do with this" }, ...links);
    menu.addEventListener("toggle", ({ newState }) => newState === "closed" && menu.remove());
    menu.addEventListener("click", () => menu.hidePopover());
    document.body.appendChild(menu).showPopover();
    const within = (at, room) => `${Math.max(0, Math.min(at + MENU_GAP, room - MENU_GAP))}px`;
    menu.style.left = within(lastPress.x, window.innerWidth - menu.offsetWidth);
    menu.style.top = within(lastPress.y, window.innerHeight - menu.offsetHeight);
    links[0].focus({ preventScroll: true });
  };

  window.addEventListener("popstate", () => document.querySelector(".offers")?.remove());

  window.dash_clientside ??= {};
  Object.assign((window.dash_clientside.chartfit ??= {}), { ranged });
})();
