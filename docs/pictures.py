"""Take the pictures of the manual, from the example library and a made-up table.

python docs/pictures.py        needs Playwright, and chromium on PATH
"""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

import rilib

IMAGES = Path(__file__).parent / "images"
WIDTH = 1000
MADE_UP = """\
Compound\tRI (exp.)\tRI (lit.)\tArea %
alpha-Pinene\t935\t932\t12.1
Limonene\t1030\t1024\t40.3
Linalool\t1190\t1095\t8.8
Pulegone\t1241\t1233\t1.5
"""
LADDER = "Alkane\tRT (min)\nC8\t4.50\nC9\t7.02\nC10\t10.23\nC11\t14.75\nC12\t17.05\nC13\t20.38\nC14\t23.61\n"
PEAKS = "Compound\tRT (min)\ncamphene\t8.60\nlimonene\t11.20\n"


def take(page, name, first, last):
    """The page from one element down to another, in few colours to keep the file small."""
    page.locator(last).first.wait_for()
    page.wait_for_load_state()
    page.evaluate("scrollTo(0, 0)")
    top, bottom = (page.locator(each).first.bounding_box() for each in (first, last))
    y = max(0, top["y"] - 12)
    clip = {"x": 0, "y": y, "width": WIDTH, "height": bottom["y"] + bottom["height"] + 12 - y}
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=True)))
    picture.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def preview(page, link, table, ladder=""):
    page.goto(f"{link}/import")
    page.locator("[name=pasted_file]").fill(table)
    page.locator("[name=pasted_ladder]").fill(ladder)
    page.get_by_role("button", name="Preview").click()
    page.locator("[name=source]").fill("Our lab")
    page.locator("[name=phase]").fill("HP-5MS")
    page.keyboard.press("Enter")
    page.locator(".stored, .doubt").first.wait_for()


def walk(page, link, folder):
    page.goto(link)
    take(page, "workbench-start", ".masthead", ".todo")
    preview(page, link, MADE_UP)
    take(page, "workbench-columns", "h1", "table.grid")
    take(page, "workbench-rows", "#rows", ".stored")
    preview(page, link, PEAKS, LADDER)
    take(page, "workbench-ladder", ".of-ladder", "table.ladder")
    page.goto(f"{link}/review/1")
    take(page, "workbench-flag", "h1", ".remedies details:last-of-type")
    page.goto(f"{link}/duplicates")
    take(page, "workbench-duplicates", ".pair", ".pair")
    page.goto(f"{link}/identify")
    study = folder / "simulated" / "study"
    page.locator("[name=file]").set_input_files([each for each in study.iterdir() if each.stem != "edits"])
    page.get_by_role("button", name="Go on").click()
    page.get_by_label("Phase").fill("HP-5MS")
    page.get_by_role("button", name="Make the table").last.click()
    take(page, "workbench-study", "h1", ".composition")
    page.goto(f"{link.removesuffix('work')}compound?q=linalool")
    page.locator(".workbench").evaluate("menu => menu.remove()")  # as the site shows it
    page.get_by_role("link", name="Edit, exclude or restore").evaluate("link => link.remove()")
    take(page, "compound", ".masthead", ".on-phase")


def main():
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch, "demo")
        rilib.demo(folder)
        command = [sys.executable, "-m", "rilib", "open", "--no-browser"]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, encoding="utf-8") as workbench:
            try:
                quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
                page = browser.new_page(viewport={"width": WIDTH, "height": 2400})
                walk(page, re.search(r"http://\S+", workbench.stderr.readline())[0], folder)
            finally:
                workbench.terminate()


if __name__ == "__main__":
    main()
