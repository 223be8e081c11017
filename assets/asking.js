/* The box for a typed question (see dashboard/components/question_box.py): sends it, and suggests
 * columns and values while it is typed. */
(() => {
  const chartfit = (window.chartfit ??= {});
  const PAUSE_MS = 120;
  const list = () => document.getElementById("completions");
  const isBox = (element) => element.name === "ask" && element.form?.dataset.completions;
  let serial = 0;
  let loading = 0;

  chartfit.completing = () => loading > 0;

  function show(input, completions) {
    const options = completions.map(({ text, label, column }, at) => {
      const kind = chartfit.make("span", { className: "muted" }, column ? `in ${column}` : "column");
      const option = chartfit.make("li", { id: `completion-${at}`, role: "option" }, label, kind);
      option.dataset.text = text;
      return option;
    });
    list().replaceChildren(...options);
    list().hidden = !options.length;
    input.setAttribute("aria-expanded", options.length > 0);
    input.removeAttribute("aria-activedescendant");
  }

  function close(input) {
    serial += 1;
    if (list()) show(input, []);
  }

  async function suggest(input) {
    const own = ++serial;
    const wanted = () => own === serial && input.isConnected;
    loading += 1;
    try {
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
      const address = `${input.form.dataset.completions}&${new URLSearchParams({ text: input.value })}`;
      const found = await (await chartfit.fetchWhenReady(address, wanted))?.json();
      if (wanted()) show(input, found.completions);
    } catch {
      // The question can be sent without suggestions, and a refusal is then told.
      if (wanted()) close(input);
    } finally {
      loading -= 1;
    }
  }

  /* React keeps its own copy of the text, and hears of a change only through the native setter. */
  function accept(input, option) {
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, option.dataset.text);
    input.dispatchEvent(new Event("input", { bubbles: true }));
    close(input);
  }

  function move(input, step) {
    const options = [...list().children];
    const at = options.findIndex((option) => option.ariaSelected === "true");
    const next = options.at(at < 0 && step < 0 ? -1 : (at + step) % options.length);
    for (const option of options) option.ariaSelected = option === next;
    input.setAttribute("aria-activedescendant", next.id);
  }

  document.addEventListener("input", ({ target }) => isBox(target) && suggest(target));
  document.addEventListener("focusout", ({ target }) => isBox(target) && close(target));

  document.addEventListener("keydown", (event) => {
    const input = event.target;
    if (!isBox(input) || list().hidden || event.isComposing) return;
    const chosen = list().querySelector("[aria-selected=true]");
    if (event.key === "Escape") close(input);
    else if (event.key === "ArrowDown") move(input, 1);
    else if (event.key === "ArrowUp") move(input, -1);
    else if (chosen && ["Enter", "Tab"].includes(event.key)) accept(input, chosen);
    else return;
    event.preventDefault();
  });

  // On the press, as the click would come after the box had lost its focus and closed the list.
  document.addEventListener("mousedown", (event) => {
    const option = event.target.closest?.("#completions li");
    if (!option) return;
    event.preventDefault();
    accept(option.closest("form").elements.ask, option);
  });

  document.addEventListener("submit", (event) => {
    if (!event.target.dataset.completions) return;
    event.preventDefault();
    const input = event.target.elements.ask;
    if (!input.value.trim()) return input.focus();
    close(input);
    const query = new URLSearchParams(location.search);
    for (const name of ["asked", "asked.on"]) query.delete(name);
    query.set("ask", input.value);
    chartfit.go(`${location.pathname}?${query}`);
  });
})();
