/* Sends dropped, chosen or pasted tables to the server as a stream, with progress. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const MOST_FILES = 200;
  let transfer = null;
  let stopped = false;
  let busy = false;

  const dropZone = () => document.getElementById("drop");

  chartfit.uploading = () => busy;
  chartfit.stopUpload = () => {
    stopped = true;
    transfer?.abort();
  };

  /* With an `address`, one file goes there, and `then` gets its ref. */
  chartfit.browse = (address, then) => {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: !address });
    input.addEventListener("change", () => input.files.length && upload(input.files, address, then));
    input.click();
  };

  chartfit.uploadCells = (text) => {
    if (!text.trim()) chartfit.tell("Copy some cells in your spreadsheet and paste them here first.");
    else upload([new File([text], "Pasted cells.txt")]);
  };

  const byName = (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true });

  /* Each file is stored by itself; the server then stacks those that have the same columns. */
  async function upload(chosen, address = dropZone().dataset.upload, then = null) {
    const files = [...chosen].sort(byName).reverse(); // Lists show the newest upload first.
    if (busy || !files.length) return;
    if (files.length > 1 && files.every((file) => /^(image|audio)\//.test(file.type)))
      return chartfit.tell("Put pictures or sounds together in a zip file, and drop that.");
    if (files.length > MOST_FILES) return chartfit.tell(`Drop at most ${MOST_FILES} files at once.`);
    const next = dropZone()?.dataset.next;
    const [refs, failures] = [[], []];
    [busy, stopped] = [true, false];
    chartfit.tell(null);
    for (const [at, file] of files.entries()) {
      const place = files.length > 1 ? ` (${at + 1} of ${files.length})` : "";
      try {
        // Asking first spares the user a long upload that would be refused at its end.
        const room = await fetch(`${address}?bytes=${file.size}`);
        if (!room.ok) throw new Error((await room.json()).error);
        if (stopped) break;
        const target = `${address}?name=${encodeURIComponent(file.name)}`;
        const stored = await send(file, target, `Uploading ${file.name}${place}`);
        if (!stored) break;
        refs.unshift(stored.ref);
      } catch (error) {
        failures.push(place ? `${file.name}: ${error.message}` : error.message);
      }
    }
    [busy, transfer] = [false, null];
    chartfit.showProgress(null);
    if (refs.length) chartfit.stored();
    if (stopped || failures.length) stopShort(failures, refs.length);
    else if (then) then(refs[0]);
    else if (refs.length === 1) chartfit.go(`${next}?data=${encodeURIComponent(refs[0])}`);
    else chartfit.act("stack", refs, (refusal) => stopShort([refusal], refs.length));
  }

  /* A stack with a file missing would pass for the whole, so none is made. */
  function stopShort(failures, kept) {
    const more = failures.length > 1 ? `${failures.length - 1} more failed too.` : "";
    const rest = kept ? `Kept under Your files, and not stacked: ${kept} of the files.` : "";
    chartfit.tell([failures[0], more, rest].filter(Boolean).join(" ") || null);
    if (kept) chartfit.refresh();
  }

  function send(file, address, message) {
    const broken = "The upload broke off. If this is a folder, zip it first; otherwise try again.";
    chartfit.showProgress({ share: 0, message });
    return new Promise((resolve, reject) => {
      const request = (transfer = new XMLHttpRequest());
      request.open("PUT", address);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded, total }) =>
        chartfit.showProgress({ share: loaded / total, message });
      request.onload = () =>
        request.status < 300
          ? resolve(request.response)
          : reject(new Error(request.response?.error ?? broken));
      request.onerror = () => reject(new Error(broken));
      request.onabort = () => resolve(null);
      request.send(file);
    });
  }

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!dropZone() || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      dropZone().classList.toggle("over", type === "dragover");
      if (type === "drop") upload(event.dataTransfer.files);
    });
  }

  document.addEventListener("paste", (event) => {
    if (!dropZone() || event.target.closest?.("textarea, input")) return;
    // Spreadsheets put a picture of the cells beside their text, so the text comes first.
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n")) chartfit.uploadCells(text);
    else if (event.clipboardData.files.length) upload(event.clipboardData.files);
  });
})();
