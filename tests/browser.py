"""Lay a local page out in headless Chromium, and measure it."""

import html
import json
import os
import re
import shutil
import subprocess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),  # it refuses to start as root otherwise
]
# The page forbids scripts, and a headless window cannot be narrow: so it is measured in frames.
_SCRIPT = """
onload = () => document.body.textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
    all("details").forEach(part => part.open = true);
    return {
      width: page.documentElement.clientWidth,
      page_width: page.documentElement.scrollWidth,
      scrolling_results: all(".studies .scroll").filter(e => e.scrollWidth > e.clientWidth).length,
      pictures: all("img").filter(image => image.naturalWidth > 0 && image.width > 0).length,
      first_picture: all("img")[0].getBoundingClientRect().top,
    };
  }));
"""


def measure(page, widths):
    """One dict of measurements, in pixels and counts, for each width."""
    source = html.escape(page.read_text(encoding="utf-8"))
    frames = "".join(f'<iframe width={w} height=800 srcdoc="{source}"></iframe>' for w in widths)
    holder = page.with_name("frames.html")
    holder.write_text(f"<meta charset=utf-8><script>{_SCRIPT}</script>{frames}", encoding="utf-8")
    profile = f"--user-data-dir={page.with_name('profile')}"
    command = [CHROMIUM, *_FLAGS, profile, "--dump-dom", holder.as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    views = json.loads(re.search(r"<body>(.*)</body>", done.stdout, re.DOTALL)[1])
    assert len(views) == len(widths)
    return views
