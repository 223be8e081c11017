/* Keeps the page in step with its address. The address is the only state: controls change it,
 * the server answers with the regions that differ, and one request at most is under way, so the
 * slider positions that were passed in the meantime are never sent. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const POLL_MS = 120;
  const NO_ANSWER_MS = 30000;
  const SAME_GESTURE_MS = 900;
  const CRITERIA = ["about", "goal", "column", "screen", "size"];
  const RENDER_FRAMES = 60;
  const tab = Math.random().toString(36).slice(2);

  let shown = {}; // region -> digest
  let shownAddress = null;
  let shownRefusal; // why the page on show has no chart
  let asking = null; // the request under way
  let serial = 0;
  let poll = null;
  let edits = []; // changes to the query that wait for the request under way
  let lastEdit = { name: null, time: 0 };
  let editedAddress = null;
  let slidAddress = null; // the edited address, if a slider led to it
  let cancelWanted = false;
  const left = new Map(); // path -> the query and scroll position that it was last left with
  let returning = false; // by the browser's Back or by a link back to the recommendations

  const address = () => location.pathname + location.search;
  const pathOf = (text) => text?.split("?")[0];
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);

  chartfit.go = (target, { replace = false } = {}) => {
    if (!replace) returning = false;
    history[replace ? "replaceState" : "pushState"](null, "", target);
    window.dispatchEvent(new PopStateEvent("popstate"));
    ask();
  };

  /* Changes in quick succession to one control make one step of the browser's history. */
  chartfit.edit = (name, change, { sliding = false } = {}) => {
    edits.push({ name, change, sliding });
    chartfit.forgetInputs();
    if (!asking) applyEdits();
  };

  chartfit.forgetInputs = () => {
    for (const region of document.querySelectorAll("[data-region=inputs]")) delete shown[region.id];
  };

  chartfit.cancel = () => {
    // If the page still shows how things were before the change, that is where to stay.
    const undo = shownAddress !== address() && pathOf(shownAddress) === location.pathname;
    cancelWanted = !undo;
    edits = [];
    if (undo) chartfit.go(shownAddress, { replace: true });
    ask(true);
  };

  chartfit.refresh = () => ask(true);

  chartfit.idle = () =>
    shownAddress === address() && !asking && !poll && !edits.length &&
    !chartfit.acting() && !chartfit.drawing() && !chartfit.drawingTiles() && !chartfit.listing() && !chartfit.completing();

  function applyEdits() {
    const query = new URLSearchParams(location.search);
    const { name, sliding } = edits.at(-1);
    for (const edit of edits.splice(0)) edit.change(query);
    const replace = name === lastEdit.name && Date.now() - lastEdit.time < SAME_GESTURE_MS;
    lastEdit = { name, time: Date.now() };
    editedAddress = `${location.pathname}?${query}`;
    slidAddress = sliding ? editedAddress : null;
    if (editedAddress === address()) ask(true);
    else chartfit.go(editedAddress, { replace });
  }

  function ask(again = false) {
    if (asking || (!again && shownAddress === address())) return;
    clearTimeout(poll);
    poll = null;
    asking = { address: address(), serial: ++serial, timer: setTimeout(giveUp, NO_ANSWER_MS) };
    if (shownAddress !== address()) document.body.classList.add("waiting");
    const data = {
      path: location.pathname,
      search: location.search,
      tab,
      serial,
      shown: { ...shown },
      window: [window.innerWidth, window.innerHeight],
      settled: shownAddress === address(),
      sliding: slidAddress === address(),
      cancel: cancelWanted,
    };
    cancelWanted = false;
    setProps("request", { data });
  }

  function giveUp() {
    asking = null;
    edits = [];
    document.body.classList.remove("waiting");
    chartfit.showProgress(null);
    chartfit.tell("The server does not answer. Check that it is running, then reload this page.");
  }

  function receive(response) {
    if (response?.serial !== asking?.serial || !asking) return;
    const asked = asking.address;
    clearTimeout(asking.timer);
    asking = null;
    const overtaken = edits.length > 0 || asked !== address();
    if (response.redirect && !overtaken) return chartfit.go(response.redirect, { replace: true });
    // A card replaced between the press and the release would lose the click, or lead elsewhere.
    const pressed = asked === shownAddress && document.querySelector(".card.estimate:active");
    const news = !response.redirect && !response.unchanged && !pressed;
    if (news && pathOf(asked) === location.pathname) show(response, asked, overtaken);
    if (edits.length) applyEdits();
    else if (asked !== address() || cancelWanted) ask(true);
    else if (response.again || pressed) poll = setTimeout(() => ask(true), POLL_MS);
  }

  function show(response, asked, overtaken) {
    const samePage = pathOf(shownAddress) === pathOf(asked);
    chartfit.showProgress(response.progress);
    if (response.working && samePage) return;
    const refused = response.refusal && !shownRefusal;
    if (refused && samePage && asked === editedAddress && asked !== shownAddress) {
      if (!overtaken) takeBack(response.refusal);
      return;
    }
    const before = !samePage && shownAddress ? leave() : null;
    const stale = overtaken || chartfit.awaitsAction();
    if (response.frame) showFrame(response);
    else response.regions.filter((part) => !(stale && part.inputs)).forEach(showRegion);
    if (before !== null) arrive(before);
    if (asked === editedAddress) lastEdit.time = Date.now();
    shownAddress = asked;
    shownRefusal = response.refusal;
    document.title = response.title ? `${response.title} · Chartfit` : "Chartfit";
    document.body.classList.remove("waiting");
    for (const link of document.querySelectorAll(".site-nav a")) {
      if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  /* A refused change leaves the page as it was, with the reason on top. */
  function takeBack(reason) {
    chartfit.tell(reason);
    chartfit.go(shownAddress, { replace: true });
    ask(true);
  }

  function showFrame({ frame, regions }) {
    const page = JSON.parse(frame.json);
    const contents = new Map(regions.map((part) => [part.id, part.json]));
    chartfit.walk(page, ({ props }) => {
      if (props["data-region"]) props.children = JSON.parse(contents.get(props.id));
    });
    shown = { page: frame.digest };
    for (const part of regions) shown[part.id] = part.digest;
    chartfit.noteValues(page);
    setProps("page", { children: page });
  }

  function showRegion({ id, json, digest }) {
    const children = JSON.parse(json);
    shown[id] = digest;
    chartfit.noteValues(children);
    setProps(id, { children });
  }

  /* Notes where the user was, and gives the text of the page that is about to be replaced. */
  function leave() {
    const query = new URL(shownAddress, location.href).searchParams;
    left.set(pathOf(shownAddress), { query, top: window.scrollY });
    return document.getElementById("page").textContent;
  }

  /* The same data's page as it was left, so that the user's criteria outlast a look at a chart. */
  function lastSeen({ pathname, search }) {
    const last = left.get(pathname);
    return last?.query.get("data") === new URLSearchParams(search).get("data") ? last : null;
  }

  function resumed(link) {
    const query = new URLSearchParams(link.search);
    for (const [name, value] of lastSeen(link)?.query ?? []) {
      if (CRITERIA.includes(name)) query.append(name, value);
    }
    return `${link.pathname}?${query}`;
  }

  /* Dash renders a few frames after it is told to, and until then there is nothing to scroll. */
  function scrollOnceRendered(top, old, frames = RENDER_FRAMES) {
    const rendered = document.getElementById("page").textContent !== old;
    if (rendered) window.scrollTo(0, top);
    if (frames && !(rendered && Math.abs(window.scrollY - top) < 1)) {
      requestAnimationFrame(() => scrollOnceRendered(top, old, frames - 1));
    }
  }

  function arrive(before) {
    window.scrollTo(0, 0);
    const top = returning && lastSeen(location)?.top;
    if (top) scrollOnceRendered(top, before);
    document.getElementById("page").focus({ preventScroll: true });
    if (document.getElementById("toast").dataset.tone === "error") chartfit.tell(null);
  }

  chartfit.walk = (node, see) => {
    if (Array.isArray(node)) node.forEach((child) => chartfit.walk(child, see));
    else if (node?.props) {
      see(node);
      chartfit.walk(node.props.children, see);
    }
  };

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-go]");
    if (!link || event.button || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (link.pathname + link.search === address()) ask(true);
    else if (link.classList.contains("resume")) {
      chartfit.go(resumed(link));
      returning = true;
    } else chartfit.go(link.getAttribute("href"));
  });

  window.addEventListener("popstate", (event) => (returning ||= event.isTrusted));

  window.dash_clientside ??= {};
  Object.assign((window.dash_clientside.chartfit ??= {}), {
    moved: () => void setTimeout(ask),
    responded: (response) => void setTimeout(receive, 0, response),
  });
})();
