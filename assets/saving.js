/* The dialog that asks for a name or a board (see dashboard/components/saving.py). */
(() => {
  const chartfit = (window.chartfit ??= {});
  const NEW_BOARD = "new";

  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  chartfit.make = make;

  const labelled = (text, control) => make("label", {}, make("span", {}, text), control);

  const nameInput = (name, value, maxLength) =>
    make("input", { name, value, maxLength, required: true, pattern: ".*\\S.*", autocomplete: "off" });

  async function boardFields({ boards, boardsAt, longest }) {
    const own = await (await chartfit.fetchWhenReady(boardsAt)).json();
    const choice = make(
      "select",
      { name: "board" },
      ...(boards === "optional" ? [new Option("No board", "")] : []),
      ...own.map(({ id, name }) => new Option(name, id)),
      new Option("A new board…", NEW_BOARD),
    );
    const name = nameInput("board_name", "", longest);
    const nameField = labelled("Name of the new board", name);
    const follow = () => (nameField.hidden = name.disabled = choice.value !== NEW_BOARD);
    choice.addEventListener("change", follow);
    follow();
    return [labelled("Pin on", choice), nameField];
  }

  async function ask(question) {
    const fields = question.boards ? await boardFields(question) : [];
    if ("name" in question) {
      const start = question.name ?? document.querySelector("#page h1").textContent;
      const name = nameInput("name", start.slice(0, question.longest), question.longest);
      fields.unshift(labelled("Name", name));
    }
    if ("text" in question) {
      const text = { name: "text", value: question.text, maxLength: question.longest, required: true, rows: 5 };
      fields.unshift(labelled("Text", make("textarea", text)));
    }
    const cancel = make("button", { type: "button", className: "button" }, "Cancel");
    const submit = make("button", { className: "button primary" }, question.submit);
    const form = make(
      "form",
      { method: "dialog", className: "stack" },
      make("h2", { id: "ask-title" }, question.title),
      ...fields,
      make("div", { className: "buttons" }, submit, cancel),
    );
    const dialog = make("dialog", { className: "ask box" }, form);
    dialog.setAttribute("aria-labelledby", "ask-title");
    cancel.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    form.addEventListener("submit", () =>
      chartfit.act(question.action, { id: question.id, ...Object.fromEntries(new FormData(form)) }),
    );
    document.querySelector("dialog.ask")?.remove();
    document.body.appendChild(dialog).showModal();
    form.elements.namedItem("name")?.select();
  }

  document.addEventListener("click", (event) => {
    const question = event.target.closest("[data-ask]")?.dataset.ask;
    if (question) ask(JSON.parse(question)).catch((error) => chartfit.tell(error.message));
  });
})();
