// The result beside a form. It is dimmed until it answers what the form holds now, and removed if it cannot.

const RETRY_MS = 5000;
const panel = document.querySelector("[data-preview]");
const form = document.getElementById("form");
let edits = 0;
let asked = 0;
let failed = false;
let retry;

function outdate() {
  edits += 1;
  panel.setAttribute("aria-busy", "true");
}

function refresh() {
  outdate();
  panel.dispatchEvent(new Event("refresh"));
}

function fail(cause) {
  failed = true;
  panel.replaceChildren(document.getElementById(`preview-${cause}`).content.cloneNode(true));
  panel.removeAttribute("aria-busy");
}

for (const kind of ["input", "change"]) {
  form.addEventListener(kind, outdate);
}

panel.addEventListener("htmx:beforeRequest", () => {
  asked = edits;
  clearTimeout(retry);
});

panel.addEventListener("htmx:afterSwap", () => {
  failed = false;
  if (asked === edits) {
    panel.removeAttribute("aria-busy");
  }
});

panel.addEventListener("htmx:beforeSwap", ({ detail: { xhr } }) => {
  if (new URL(xhr.responseURL).pathname === document.body.dataset.signIn) {
    fail("signed-out");
  }
});

panel.addEventListener("htmx:responseError", () => fail("fault"));
// Neither this nor a fault is tried again unasked, since the form itself may be too much for the server.
panel.addEventListener("htmx:timeout", () => fail("unanswered"));

panel.addEventListener("htmx:sendError", () => {
  fail("unanswered");
  retry = setTimeout(() => panel.dispatchEvent(new Event("refresh")), RETRY_MS);
});

panel.addEventListener("click", ({ target }) => {
  if (target.matches("[data-retry]")) {
    refresh();
  }
});

for (const kind of ["online", "focus"]) {
  addEventListener(kind, () => {
    if (failed) {
      refresh();
    }
  });
}

// After Back, the browser puts what was typed into the form, and tells no one.
addEventListener("pageshow", ({ persisted }) => {
  const [navigation] = performance.getEntriesByType("navigation");
  if (persisted || navigation?.type !== "navigate") {
    setTimeout(refresh);
  }
});
