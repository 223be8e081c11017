/* Tells users of their personal key before they can lose it: when they first store something, and
 * when they sign out (see dashboard/server/identity.py). */
(() => {
  const chartfit = (window.chartfit ??= {});
  const TOLD = "chartfit-told-of-key";
  const otherTabs = new BroadcastChannel("chartfit-sign-out");
  const make = (...parts) => chartfit.make(...parts);
  const root = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const identity = async () => (await chartfit.fetchWhenReady(`${root()}api/identity`)).json();
  let told = null; // the user who has seen the notice, for a browser that allows no storage

  function button(text, style, click) {
    const onclick = async (event) => {
      try {
        await click(event.target);
      } catch (error) {
        chartfit.tell(error.message);
      }
    };
    return make("button", { type: "button", className: `button ${style}`, onclick }, text);
  }

  function wasTold(id) {
    try {
      return told === id || localStorage.getItem(TOLD) === id;
    } catch {
      return false;
    }
  }

  function acknowledge(id) {
    document.getElementById("keep-key").remove();
    told = id;
    try {
      localStorage.setItem(TOLD, id);
    } catch {
      // Then the user is told again on another visit.
    }
  }

  /* The user has stored something. Until the notice is answered, it comes back each time. */
  chartfit.stored = async () => {
    const { id, key } = await identity().catch(() => ({}));
    if (!key || wasTold(id) || document.getElementById("keep-key")) return;
    const text =
      "This browser knows your work by a personal key in a cookie. Keep a copy: if cookies are " +
      "cleared, the key brings your lists back. It is also on the “Saved” page.";
    const copy = button("Copy my key", "small", () => chartfit.copy(key).then(() => acknowledge(id)));
    const close = button("Got it", "small", () => acknowledge(id));
    const properties = { id: "keep-key", className: "message", role: "status" };
    document.querySelector(".messages").prepend(make("div", properties, make("span", {}, text), copy, close));
  };

  async function signOut(address) {
    // No answer is followed, so that the other tabs hear of it before this page is gone.
    const answer = await fetch(address, { method: "POST", redirect: "manual" }).catch(() => null);
    if (answer?.type !== "opaqueredirect") {
      throw new Error("Signing out failed. Reload the page and try again.");
    }
    otherTabs.postMessage(null);
    location.replace(`${root()}login`);
  }

  async function askToSignOut(address) {
    const { id, key } = await identity();
    const copy = button("Copy", "", (pressed) => chartfit.copy(key).then(() => (pressed.textContent = "Copied")));
    const dialog = make("dialog", { className: "ask box", ariaLabel: "Sign out" });
    dialog.append(
      make(
        "div",
        { className: "stack" },
        make("h2", {}, "Keep your key before you sign out"),
        make(
          "p",
          {},
          "This browser will forget your uploads, views and boards, so that the next person does " +
            "not see them. Enter this personal key when you sign in to get them back.",
        ),
        make("div", { className: "buttons" }, make("code", {}, key), copy),
        make("p", { className: "muted" }, `Without it, only the administrator can restore them. Your user ID is ${id}.`),
        make(
          "div",
          { className: "buttons" },
          button("Sign out", "primary", () => (dialog.close(), signOut(address))),
          button("Cancel", "", () => dialog.close()),
        ),
      ),
    );
    dialog.addEventListener("close", () => dialog.remove());
    document.querySelector("dialog.ask")?.remove();
    document.body.appendChild(dialog).showModal();
  }

  document.addEventListener("submit", (event) => {
    if (event.target.id !== "sign-out") return;
    event.preventDefault();
    askToSignOut(event.target.action).catch((error) => chartfit.tell(error.message));
  });

  // Neither another tab nor Back may go on showing the lists and the key of someone who has left.
  otherTabs.onmessage = () => location.reload();
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());
})();
