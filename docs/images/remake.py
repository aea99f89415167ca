"""Remake the pictures in this folder: `python docs/images/remake.py`.

Needs playwright (in the `test` extra) and a Chromium on PATH.
"""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

import cfps

HERE = Path(__file__).resolve().parent
CROSSING = HERE.parent.parent / "examples" / "crossing.json"


def command(*words: object) -> None:
    subprocess.run([sys.executable, "-m", "cfps", *map(str, words)], check=True)


def shrink(name: str, width: int) -> None:
    """Few colours keep the repository small."""
    image = Image.open(HERE / name).convert("RGB")
    image.thumbnail((width, 10 * width), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.FASTOCTREE).save(HERE / name, optimize=True)


def solved(problem: cfps.Problem, stem: Path, **options: object) -> tuple[Path, Path]:
    files = stem.with_suffix(".json"), stem.with_suffix(".result.json")
    cfps.save(problem, files[0])
    cfps.save(cfps.solve(problem, time_limit=60, **options), files[1])
    return files


def plots(scratch: Path) -> None:
    crossing = cfps.load(CROSSING)
    small = solved(crossing, scratch / "crossing")
    hurried = [
        replace(route, stops=(route.stops[0], cfps.Builder.stop(node, window=window)))
        for route, node, window in zip(
            crossing.routes, ("press", "dock"), ((13, 14), (17, 18)), strict=False
        )
    ]
    jam = solved(replace(crossing, routes=tuple(hurried)), scratch / "jam")
    corridor = solved(cfps.generate("corridor", size=6, vehicles=4, stops=1), scratch / "corridor")
    busy = solved(cfps.generate("grid", size=10, vehicles=14, seed=1), scratch / "busy")
    for name, files, options in (
        ("map", small, ["--kind", "map"]),
        ("explanation", jam, ["--kind", "map"]),
        ("gantt", small, ["--kind", "gantt"]),
        ("time-space", corridor, ["--kind", "time-space", "--along", "west", "--along", "east"]),
        ("bounds", busy, ["--kind", "bounds"]),
    ):
        command("plot", *files, *options, "-o", HERE / f"{name}.png")
        shrink(f"{name}.png", 1200)


def screenshots(scratch: Path) -> None:
    problem = cfps.generate("warehouse", size=8, vehicles=7, stops=2, slack=6, seed=2)
    trace, page_file = scratch / "trace.jsonl", scratch / "page.html"
    files = solved(problem, scratch / "warehouse", trace=trace, heuristics=())
    command("view", *files, "--trace", trace, "-o", page_file)
    with sync_playwright() as driver:
        quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(viewport={"width": 1160, "height": 600}, device_scale_factor=1.5)
        page.goto(page_file.as_uri())
        for name, script in (
            ("viewer", "player.seek(Math.round(data.times[1] * 0.375)); modes[0].choose(1)"),
            ("search", "show(modes[1]); player.seek(1)"),
        ):
            page.evaluate(script)
            page.wait_for_timeout(300)
            page.screenshot(path=HERE / f"{name}.png")
            shrink(f"{name}.png", 1740)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        screenshots(Path(folder))
        plots(Path(folder))
