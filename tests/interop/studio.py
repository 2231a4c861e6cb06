"""Designs a case in the studio as a user does, in headless Chromium.

Usage: python studio.py PATH_TO_VISCERA

It needs `chromium` on the PATH.
"""

import contextlib
import io
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright
from scipy.ndimage import gaussian_filter

LAPTOP = (1366, 680)
PATIENCE_MS = 120_000
MARKUP = "<img src=x onerror=\"document.title='run'\">"
OCTAHEDRON = (
    "v 30 0 0\nv -30 0 0\nv 0 30 0\nv 0 -30 0\nv 0 0 30\nv 0 0 -30\n"
    "f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\nf 3 1 6\nf 2 3 6\nf 4 2 6\nf 1 4 6\n"
)
DROP = """(target, [name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    const { left, top, width, height } = target.getBoundingClientRect();
    const middle = { clientX: left + width / 2, clientY: top + height / 2 };
    target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, ...middle }));
}"""


@contextlib.contextmanager
def studio(viscera: str, folder: Path, *arguments: str) -> Iterator[Page]:
    """The page of a studio in `folder`. It must raise no error, and ask no other server."""
    command = [viscera, "studio", "--no-open", *arguments]
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as server,
        contextlib.ExitStack() as ending,
    ):
        ending.callback(server.terminate)
        assert server.stdout
        address = server.stdout.readline().decode().strip()
        chromium = shutil.which("chromium")
        assert chromium, "install Chromium"
        browser = ending.enter_context(sync_playwright()).chromium.launch(
            executable_path=chromium, args=["--enable-unsafe-swiftshader"]
        )
        ending.callback(browser.close)
        page = browser.new_page(viewport={"width": LAPTOP[0], "height": LAPTOP[1]})
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        errors: list[object] = []
        asked: list[str] = []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: asked.append(request.url))
        page.goto(address)
        yield page
        assert not errors, errors
        assert all(url.startswith(address) for url in asked), asked


def choose(page: Page, name: str) -> None:
    """Chooses the first row of the outline that begins with `name`."""
    outline = page.get_by_role("navigation")
    outline.get_by_role(
        "button", name=re.compile(f"^{name}", re.IGNORECASE)
    ).first.click()


def drag(page: Page, thing: Locator, right: float, down: float) -> None:
    thing.hover()
    box = thing.bounding_box()
    assert box
    page.mouse.down()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + right, y + down, steps=3)
    page.mouse.up()


def keys(page: Page) -> dict[str, Any]:
    return tomllib.loads(page.locator("#text").input_value())


def mean_colour(page: Page) -> Any:
    """That of the middle of the stage, as it is on the screen."""
    screen = Image.open(io.BytesIO(page.locator("#stage").screenshot())).convert("RGB")
    x, y = screen.width // 2, screen.height // 2
    return np.asarray(screen)[y - 20 : y + 20, x - 20 : x + 20].mean(axis=(0, 1))


def green_photograph() -> bytes:
    grain = gaussian_filter(np.random.default_rng(0).normal(size=(150, 200, 1)), 2)
    pixels = np.array([70, 150, 80]) * (1 + grain)
    file = io.BytesIO()
    Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(file, "PNG")
    return file.getvalue()


def design(page: Page) -> None:
    status, findings = page.locator("#status"), page.locator("#findings")
    canvas = page.locator("#canvas")
    page.get_by_role("button", name="Hysteroscopy").click()
    choose(page, "Case")
    page.get_by_role("combobox", name="Quality").select_option("Draft")
    expect(page.locator("#picture")).to_have_class("shown")

    choose(page, "Scope")
    page.get_by_role("slider", name="Blood, most").press("End")
    expect(page.get_by_role("spinbutton", name="Blood, most")).to_have_value("1")

    page.get_by_role("radio", name="Orbit").check()
    page.get_by_role("button", name="Place lesion").click()
    page.get_by_role("menuitem", name="Myoma").click()
    canvas.click()
    expect(findings).to_contain_text("subserosal myoma")

    # An impossible size is refused beside its control, and the patient stays.
    before = mean_colour(page)
    diameter = page.get_by_role("group", name="Diameter", exact=True)
    diameter.get_by_role("spinbutton").fill("-5")
    page.keyboard.press("Enter")
    expect(diameter.locator(".problem")).to_contain_text("diameter")
    assert np.allclose(mean_colour(page), before, atol=8)
    page.keyboard.press("Control+z")
    expect(diameter.locator(".problem")).to_be_hidden()
    expect(status).to_have_text("Draft")

    canvas.evaluate(DROP, ["green.png", list(green_photograph())])
    drag(page, page.get_by_role("application", name="Crop"), -500, -500)
    expect(page.get_by_role("group", name="Crop")).to_contain_text("75 × 75 px")
    expect(page.locator("#text")).to_have_value(re.compile(r"crop = \[0, 0, 75, 75\]"))
    expect(status).to_have_text("Draft")
    red, green, _ = mean_colour(page)
    assert green > 1.5 * red and before[0] > before[1], "the myoma has turned green"

    page.get_by_role("button", name="Write scene").click()
    expect(page.locator("#notice")).to_contain_text("The scene is in")


def check_saved_case(viscera: str, folder: Path) -> None:
    text = (folder / "case.toml").read_text()
    case = tomllib.loads(text)
    myoma = case["organ"][0]["pathology"][-1]
    assert case["scope"]["blood"][1] == 1 and "diameter" not in myoma, text
    assert len(myoma["point"]) == 3 and myoma["photo"] == "inputs/green.png", text
    preset = subprocess.check_output([viscera, "init"], text=True)
    assert all(comment in text for comment in re.findall("#.*", preset)), text

    command = [viscera, "generate", "case.toml", "-o", "again", "--quiet"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    written, again = (
        {f.relative_to(scene): f.read_bytes() for f in scene.rglob("*.*")}
        for scene in (folder / "case-scene", folder / "again")
    )
    assert Path("scene.glb") in written and written == again


def check_own_patient(page: Page) -> None:
    """A dropped mesh becomes a case, whose names stay text wherever they are shown."""
    page.locator("#canvas").evaluate(DROP, ["liver.obj", list(OCTAHEDRON.encode())])
    name = page.get_by_role("textbox", name="Name", exact=True)
    expect(name).to_have_value("liver")
    assert keys(page)["organ"][0]["source"] == "inputs/liver.obj"
    name.fill(MARKUP)
    name.press("Enter")
    expect(page.get_by_role("navigation")).to_contain_text(MARKUP)
    page.get_by_role("spinbutton", name="Label").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator(".problem:visible")).to_contain_text("<img src=x")
    assert page.locator("img").count() == 1 and page.title().startswith("case-2.toml")


def main() -> None:
    viscera = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as name:
        with studio(viscera, Path(name)) as page:
            design(page)
            check_own_patient(page)
        check_saved_case(viscera, Path(name))
    print("a case that was designed in the studio gives the same scene by the command")


if __name__ == "__main__":
    main()
