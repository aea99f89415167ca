"""How smoothly the page of `cfps view` plays: `python benchmarks/viewer.py INSTANCE RESULT`.

Needs playwright and a Chromium on PATH, which runs headless and draws without a GPU.
"""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import sync_playwright

FRAMES = 300
ACTIONS = {
    "playing": "player.seek(data.times[0] + (data.times[1] - data.times[0]) * (0.1 + i / 2000))",
    "panning": "map.pan(i % 40 < 20 ? 3 : -3, 0)",
}
LOOP = """async () => {{
  const stamps = [];
  for (let i = 0; i <= {frames}; i++) {{
    stamps.push(await new Promise(requestAnimationFrame));
    {action};
    map.draw();
  }}
  return stamps.slice(1).map((stamp, i) => stamp - stamps[i]);
}}"""


def browser_seconds() -> float:
    return sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True))


def main(instance: str, result: str, page_file: Path) -> None:
    began = time.perf_counter()
    command = [sys.executable, "-m", "cfps", "view", instance, result, "-o", str(page_file)]
    subprocess.run(command, check=True)
    print(
        f"cfps view: {time.perf_counter() - began:.1f} s, {page_file.stat().st_size / 1e6:.2f} MB"
    )
    with sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(page_file.as_uri())
        page.wait_for_timeout(1000)
        for name, action in ACTIONS.items():
            before = browser_seconds()
            gaps = page.evaluate(LOOP.format(frames=FRAMES, action=action))
            work = 1000 * (browser_seconds() - before) / FRAMES
            print(
                f"{name}: a frame every {median(gaps):.1f} ms (median), "
                f"{quantiles(gaps, n=20)[-1]:.1f} ms (95th percentile); {work:.1f} ms of CPU each"
            )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with TemporaryDirectory() as folder:
        main(sys.argv[1], sys.argv[2], Path(folder) / "page.html")
