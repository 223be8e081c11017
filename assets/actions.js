/* What buttons and clicks on charts do, and the messages and progress that they show. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const NO_ANSWER_MS = 120000;
  const MS_A_CHARACTER = 40;
  const STORING = ["save_view", "new_board", "pin"];
  const byId = (id) => document.getElementById(id);
  let waiting = null; // the action that the server has not answered yet
  let serial = 0;
  let toastTimer = null;
  let downloads = 0;

  chartfit.awaitsAction = () => waiting !== null;
  chartfit.acting = () => waiting !== null || downloads > 0;

  chartfit.tell = (message, tone = "error") => {
    byId("toast").hidden = !message;
    byId("toast").dataset.tone = tone;
    byId("toast-text").textContent = message ?? "";
    clearTimeout(toastTimer);
    if (tone === "done") toastTimer = setTimeout(chartfit.tell, 2000 + MS_A_CHARACTER * message.length);
  };

  chartfit.showProgress = (progress) => {
    byId("work").hidden = !progress;
    byId("work-text").textContent = progress?.message ?? "";
    if (!progress) return;
    if (progress.share > 0) byId("work-bar").value = progress.share;
    else byId("work-bar").removeAttribute("value");
  };

  /* A refusal goes to `refused`, with its place if it is in a formula, or else into a message. */
  chartfit.act = (name, value, refused = (refusal) => chartfit.tell(refusal)) => {
    dropAction();
    const data = { name, value, serial: ++serial, path: location.pathname, search: location.search };
    data.window = [window.innerWidth, window.innerHeight];
    waiting = { ...data, refused, timer: setTimeout(dropAction, NO_ANSWER_MS) };
    setTimeout(() => window.dash_clientside.set_props("action", { data }));
  };

  function dropAction() {
    clearTimeout(waiting?.timer);
    waiting = null;
  }

  function receive(outcome) {
    if (!waiting || outcome?.serial !== waiting.serial) return;
    const { name, value, path, refused } = waiting;
    dropAction();
    if (path !== location.pathname) return;
    chartfit.showProgress(outcome.progress);
    if (outcome.progress) return chartfit.act(name, value, refused);
    if (outcome.refusal) refused(outcome.refusal, outcome.place);
    else if (STORING.includes(name)) chartfit.stored();
    if (outcome.offers.length) chartfit.offer(outcome.offers);
    if (outcome.done) chartfit.tell(outcome.done, "done");
    if (outcome.go && outcome.go !== location.pathname + location.search) chartfit.go(outcome.go);
    else chartfit.refresh();
  }

  function cancel() {
    if (chartfit.uploading()) return chartfit.stopUpload();
    dropAction();
    chartfit.cancel();
  }

  function save(blob, name) {
    const link = Object.assign(document.createElement("a"), {
      href: URL.createObjectURL(blob),
      download: name,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  chartfit.save = save;

  /* The server answers 202 for as long as it is still working on what was asked for. */
  chartfit.fetchWhenReady = async (address, stillWanted = () => true, options = {}) => {
    while (stillWanted()) {
      const response = await fetch(address, options).catch(() => {
        throw new Error("The server does not answer. Check that it is running, then try again.");
      });
      if (response.status === 202) continue;
      if (response.ok) return response;
      const refusal = await response.json().catch(() => ({}));
      throw new Error(refusal.error ?? "The server refused. Reload the page and try again.");
    }
    return null;
  };

  async function download(link) {
    downloads += 1;
    link.classList.add("busy");
    try {
      const options = link.dataset.figures && (await chartfit.withPictures(link.dataset.figures));
      const response = await chartfit.fetchWhenReady(link.href, undefined, options);
      const name = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"))?.[1];
      const blob = name && (await response.blob().catch(() => null));
      if (!blob) throw new Error("The file did not arrive whole. Reload the page and try again.");
      save(blob, name);
    } catch (error) {
      chartfit.tell(`The download failed. ${error.message}`);
    }
    link.classList.remove("busy");
    downloads -= 1;
  }

  async function copy(text) {
    if (navigator.clipboard) await navigator.clipboard.writeText(text);
    else {
      // Browsers offer the clipboard interface only on HTTPS and loopback.
      const place = document.querySelector("dialog[open]") ?? document.body; // all else is inert
      const area = place.appendChild(document.createElement("textarea"));
      area.value = text;
      area.select();
      const copied = document.execCommand("copy");
      area.remove();
      if (!copied) throw new Error("The browser refused to copy. Select the text and copy it yourself.");
    }
    chartfit.tell("Copied.", "done");
  }

  chartfit.copy = copy;

  /* A colleague is to see the chart, not the editor that happens to be open. */
  const linkToCopy = () => location.href.replace(/&(edit(\.\w+)?|arrange)=[^&#]*/g, "");

  const inBrowser = {
    cancel,
    dismiss: () => chartfit.tell(null),
    browse: () => chartfit.browse(),
    paste: () => chartfit.uploadCells(byId("cells").value),
    image: ({ format, name, figure }) => chartfit.saveImage(format, name, figure),
    copy: (id) => copy(id ? byId(id).textContent : linkToCopy()),
    edit: (parameters) => chartfit.openEditor(parameters),
  };

  document.addEventListener("click", async (event) => {
    const file = event.target.closest("a[data-download]");
    if (file) {
      event.preventDefault();
      return download(file);
    }
    const { action, value, confirm } = event.target.closest("[data-action]")?.dataset ?? {};
    if (!action || (confirm && !window.confirm(confirm))) return;
    if (!inBrowser[action]) return chartfit.act(action, JSON.parse(value));
    try {
      await inBrowser[action](JSON.parse(value ?? "null"));
    } catch (error) {
      chartfit.tell(error?.message || "That did not work. Reload the page and try again.");
    }
  });

  window.dash_clientside ??= {};
  Object.assign((window.dash_clientside.chartfit ??= {}), {
    acted: (outcome) => void setTimeout(receive, 0, outcome),
  });
})();
