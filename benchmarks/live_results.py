"""How long after Enter the bench shows the new result: python -m benchmarks.live_results

The last five readings of each point of a 20-point caliper session are typed in Chromium, against an embedded
server. Every point has a result throughout, and each starts its Monte Carlo run as it is completed.
The floor is a request for /healthz from the same page in the same run.
"""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import servers

POINTS = 20
KEYSTROKES = 100
PAUSE_MS = 400

# Resolves with the time from the next Enter until the status bar's result has changed and been painted.
WATCH = """() => { window.latency = new Promise((resolve) => {
  let pressed;
  document.addEventListener("keydown", (event) => { if (event.key === "Enter") pressed = event.timeStamp; });
  const before = document.getElementById("hints").textContent;
  document.addEventListener("htmx:afterSwap", function look() {
    if (!pressed || JSON.stringify(JSON.parse(document.getElementById("hints").textContent).means)
        === JSON.stringify(JSON.parse(before).means)) return;
    document.removeEventListener("htmx:afterSwap", look);
    requestAnimationFrame(() => resolve(performance.now() - pressed));
  });
}); }"""
FLOOR = """async () => {
  const start = performance.now();
  await fetch("/healthz");
  return performance.now() - start;
}"""


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.installation("embedded", Path(folder)) as site,
        sync_playwright() as playwright,
    ):
        password = servers.python(site.environment, "benchmarks.long_session", POINTS).strip()
        page = servers.chromium(playwright).new_page(base_url=site.url)
        page.goto("/sign-in/?next=/measurements/1/")
        page.fill("#id_username", "diego")
        page.fill("#id_password", password)
        page.keyboard.press("Enter")
        page.wait_for_selector("#results")
        latencies, floor = [], []
        for number in range(KEYSTROKES):
            point, repeat = 5 * (number // 5 + 1), 6 + number % 5
            page.get_by_label(f"Reading {repeat} at {point} mm", exact=True).fill(
                f"{point + 0.01 * (number % 3):.2f}"
            )
            page.evaluate(WATCH)
            page.keyboard.press("Enter")
            latencies.append(page.evaluate("window.latency"))
            floor.append(page.evaluate(FLOOR))
            page.wait_for_timeout(PAUSE_MS)
    for name, times in (("Enter to result", latencies), ("/healthz", floor)):
        median, p95 = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"{name}: median {median:.0f} ms, 95th percentile {p95:.0f} ms")
    print(f"ratio of medians: {statistics.median(latencies) / statistics.median(floor):.0f}")


if __name__ == "__main__":
    main()
