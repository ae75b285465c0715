"""Opens a page under Voilà in Chromium and saves it, a screenful a file, in screenshots/.

python tools/screenshot.py NAME [--width 390] [--dark] [--covered]
"""

import argparse
from pathlib import Path

from browsing import chromium, course_server, open_page
from siduhr_widgets.serving.course import find_page

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("--width", type=int, default=1200)
    parser.add_argument("--height", type=int, default=1600)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--covered", action="store_true", help="leave the predictions open")
    args = parser.parse_args()
    found = find_page(args.name)
    with course_server() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": args.width, "height": args.height})
        address = f"{server.url}voila/render/{found.file}" + "?theme=dark" * args.dark
        trouble = open_page(page, address, skip=not args.covered)
        page.locator(".jp-Cell details").evaluate_all("all => all.forEach(d => d.open = true)")
        page.wait_for_timeout(1500)
        height = page.evaluate("document.querySelector('#rendered_cells > div').scrollHeight")
        page.set_viewport_size({"width": args.width, "height": height})
        page.wait_for_timeout(1500)
        for part, top in enumerate(range(0, height, args.height)):
            path = ROOT / "screenshots" / f"{found.name}-{part}.png"
            page.screenshot(
                path=path, clip={"x": 0, "y": top, "width": args.width, "height": args.height}
            )
            print(path.relative_to(ROOT))
        print(*trouble, sep="\n")
