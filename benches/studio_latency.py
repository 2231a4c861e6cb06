"""How long a change in the studio takes to reach the screen, and how fluid orbiting is.

Usage: python studio_latency.py PATH_TO_VISCERA

It times the hysteroscopy preset in headless Chromium, which draws on the same cores. It needs
what tests/interop/studio.py needs.
"""

import re
import runpy
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

DRIVER = runpy.run_path(str(Path(__file__).parents[1] / "tests/interop/studio.py"))
DRAFTED = re.compile("^(Draft$|Refining|Ready)")
COLOURS = ["#c86a5a", "#d9917d", "#b5524a", "#e0a08c", "#c4766b"]
DIAMETERS = ["14", "20", "16", "22", "18"]

# The seconds from an input to the first frame of each level that is drawn after it. Reading a
# pixel back waits until the frame is finished.
CHANGE = """(input, value) => new Promise((resolve) => {
    const canvas = document.getElementById("canvas");
    const gl = canvas.getContext("webgl2");
    const [seconds, start] = [{}, performance.now()];
    const frames = new MutationObserver(() => {
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
        seconds[canvas.dataset.level] ??= (performance.now() - start) / 1000;
        if (!seconds.draft) return;
        frames.disconnect();
        resolve(seconds);
    });
    frames.observe(canvas, { attributeFilter: ["data-level"] });
    input.value = value;
    input.dispatchEvent(new Event(input.type === "color" ? "input" : "change"));
})"""

# The frames a second while a key turns the patient, after a first second.
ORBIT = """async (canvas) => {
    const turnFor = async (seconds) => {
        const start = performance.now();
        let frames = 0;
        for (; performance.now() - start < 1000 * seconds; frames++) {
            canvas.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
            await new Promise(requestAnimationFrame);
        }
        return frames / seconds;
    };
    await turnFor(1);
    return turnFor(3);
}"""


def time_changes(page: Page, name: str, field: Locator, values: list[str]) -> None:
    """Each change comes two seconds after the last one's draft, when any refining is under way."""
    runs = []
    for value in values:
        expect(page.locator("#status")).to_have_text(DRAFTED)
        page.wait_for_timeout(2000)
        runs.append(field.evaluate(CHANGE, value))
    for level in ("sketch", "draft"):
        seconds = [run.get(level, run["draft"]) for run in runs]
        median, most = statistics.median(seconds), max(seconds)
        print(f"  {name}, {level}: {median:.2f} s (at most {most:.2f} s)")


def time_case(page: Page) -> None:
    expect(page.locator("#picture")).to_have_class("shown")
    page.get_by_role("radio", name="Orbit").check()
    page.get_by_role("combobox", name="Cut").select_option("sagittal")
    DRIVER["choose"](page, "Endometrium")
    time_changes(page, "colour", page.get_by_label("Colour, by eye"), COLOURS)

    DRIVER["choose"](page, r"Myoma\s*\d")
    page.get_by_role("button", name="Diameter: draw").click()
    diameter = page.get_by_role("spinbutton", name="Diameter", exact=True)
    time_changes(page, "lesion", diameter, DIAMETERS)

    expect(page.locator("#status")).to_have_text(DRAFTED)
    page.get_by_role("combobox", name="Cut").select_option("none")
    print(f"  orbit: {page.locator('#canvas').evaluate(ORBIT):.0f} frames a second")


def main() -> None:
    viscera = str(Path(sys.argv[1]).resolve())
    preset = subprocess.check_output([viscera, "init"], text=True)
    for quality, state in [("draft", "at rest"), ("standard", "while refining")]:
        print(state)
        with tempfile.TemporaryDirectory() as name:
            case = preset.replace('quality = "standard"', f'quality = "{quality}"')
            Path(name, "case.toml").write_text(case)
            with DRIVER["studio"](viscera, Path(name), "case.toml") as page:
                time_case(page)


if __name__ == "__main__":
    main()
