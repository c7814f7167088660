"""A wheel built from only what the Dockerfile copies works away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

from .helpers import ROOT

PROBE = """
import json, re
import harvest_dashboard.application as application
client = application.create_app().server.test_client()
styles = re.search(r'href="(/assets/[^"]*page[^"]*css[^"]*)"', client.get("/").text)[1]
from harvest_dashboard.pages import PAGES
from harvest_dashboard.server.shell import page_at
assert [page_at(path, "")[1]["page"] for path in PAGES] == list(PAGES)
reply = client.post("/exchange", json={"page": "/age"}).json
print(json.dumps([application.__file__, client.get(styles).text, reply["html"]["finding"]]))
"""


def test_the_wheel_is_whole_and_adds_no_generic_name(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    source.mkdir()
    for line in re.findall(r"^COPY (.*) \S+$", (ROOT / "Dockerfile").read_text(), re.M):
        for name in line.split():
            if (ROOT / name).is_dir():
                shutil.copytree(
                    ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__")
                )
            else:
                shutil.copy(ROOT / name, source)
    places = {
        "harvest_core": "harvest_core",
        "components": "harvest_dashboard",
        "assets": "harvest_dashboard/assets",
    }
    expected = {
        f"{place}/{path.relative_to(source / folder).as_posix()}"
        for folder, place in places.items()
        for path in (source / folder).rglob("*.*")
    }
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site)

    environment = os.environ | {"PYTHONPATH": str(site)}
    output = subprocess.check_output([sys.executable, "-c", PROBE], cwd=tmp_path, env=environment)
    module, styles, finding = json.loads(output)
    assert module.startswith(str(site))
    assert ".workspace" in styles
    assert "Fishing in bursts pays" in finding
