// Asks the server whether the records behind this page have changed. See traza/freshness.py.

const PATIENCE_MS = 15_000;
const seconds = Number(document.body.dataset.checkEvery);
let { stamp } = document.body.dataset;

export const askFor = (what, options = {}) =>
  fetch(location.href, {
    headers: { "Traza-Check": what },
    cache: "no-store",
    signal: AbortSignal.timeout(PATIENCE_MS),
    ...options,
  });

// The page now shows the records that this stamp stands for.
export function caughtUp(newStamp) {
  stamp = newStamp ?? stamp;
}

// Calls `current`, `changed` or `unknown` after each check.
export function watch({ current, changed, unknown }) {
  let checking = false;

  async function check() {
    if (checking || document.hidden) {
      return;
    }
    checking = true;
    try {
      const answer = await askFor("stamp", { redirect: "manual" });
      if (!answer.ok) {
        unknown();
      } else if (answer.headers.get("Traza-Stamp") === stamp) {
        current();
      } else {
        await changed();
      }
    } catch {
      unknown();
    }
    checking = false;
  }

  if (seconds) {
    setInterval(check, seconds * 1000);
  }
  for (const kind of ["focus", "online"]) {
    addEventListener(kind, check);
  }
  document.addEventListener("visibilitychange", check);
  // Some browsers keep even an uncacheable page alive for Back.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) {
      return;
    }
    unknown();
    check();
  });
}
