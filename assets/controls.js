/* Writes what the user does to a control into the address. A control's id names its parameter
 * and how its value is written there (see dashboard/components/fields.py). */
(() => {
  const chartfit = (window.chartfit ??= {});
  const known = new Map(); // parameter -> its value as last sent by the server or set by the user
  const delayed = new Set(); // parameters of the fields that report a while after they change
  const sliders = new Set();
  const typedIn = new Set();

  const text = (value) => JSON.stringify(value ?? null);
  const isEmpty = (value) => value == null || value === "" || value.length === 0;

  // What these controls change is for the server to work out.
  const ACTIONS = { reading: "reread", change: "change" };

  const writers = {
    text: (query, name, value) => (isEmpty(value) ? query.delete(name) : query.set(name, value)),
    // A choice in a list comes in quotes, so that an empty one can be told from none.
    quoted: (query, name, value) =>
      value === null ? query.delete(name) : query.set(name, JSON.parse(value)),
    // A slider over several orders of magnitude holds the logarithm of its value.
    power: (query, name, value) => query.set(name, Number((10 ** value).toPrecision(3))),
    "whole-power": (query, name, value) => query.set(name, Math.round(10 ** value)),
    filled: (query, name, value) => query.set(name, value),
    list(query, name, values) {
      query.delete(name);
      for (const value of values ?? []) query.append(name, value);
    },
    side(query, name) {
      const size = name.slice(0, name.lastIndexOf("."));
      query.set(size, `${known.get(`${size}.width`)}x${known.get(`${size}.height`)}`);
    },
  };

  chartfit.noteValues = (tree) =>
    chartfit.walk(tree, ({ props }) => {
      if (props.id?.field) known.set(props.id.field, text(props.value));
      if (props.id?.field && props.debounce) delayed.add(props.id.field);
      else delayed.delete(props.id?.field);
      if (props.id?.field && props.updatemode === "drag") sliders.add(props.id.field);
      else sliders.delete(props.id?.field);
      if (props.id?.switch) known.set(props.id.switch, text(props.checked));
    });

  function change(id, value) {
    const name = id.field ?? id.switch;
    if (!known.has(name) || known.get(name) === text(value)) return;
    if (delayed.has(name) && !typedIn.has(name)) {
      // A late echo of an earlier value from the server, which would undo the present one.
      setTimeout(() => window.dash_clientside.set_props(id, { value: JSON.parse(known.get(name)) }));
      return;
    }
    if (id.write === "side" && !Number.isInteger(value)) return;
    if (id.write === "filled" && isEmpty(value)) return; // the user is about to type another
    known.set(name, text(value));
    if (id.write in ACTIONS) {
      chartfit.forgetInputs();
      chartfit.act(ACTIONS[id.write], { name, value });
      return;
    }
    const write = (query) => {
      for (const [other, effect] of Object.entries(JSON.parse(id.also))) {
        if (effect !== null) query.set(other, effect);
        else for (const key of [...query.keys()]) if (key.startsWith(other)) query.delete(key);
      }
      writers[id.write](query, name, value);
    };
    chartfit.edit(name, write, { sliding: sliders.has(name) });
  }

  for (const type of ["input", "keydown"]) {
    document.addEventListener(type, ({ target }) => {
      if (/^\{.*\}$/.test(target.id)) typedIn.add(JSON.parse(target.id).field);
    });
  }

  window.dash_clientside ??= {};
  Object.assign((window.dash_clientside.chartfit ??= {}), {
    changed() {
      const inputs = window.dash_clientside.callback_context.inputs_list.flat();
      for (const { id, value } of inputs) change(id, value);
    },
  });
})();
