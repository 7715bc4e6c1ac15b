import json
import subprocess
import sys
import tomllib
import urllib.request

import pytest
import yaml
from packaging.requirements import Requirement


def test_conda_pip_and_the_pins_agree(root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    pins = dict(line.split("==") for line in (root / "constraints.txt").read_text().splitlines()[1:])
    *conda, pip = yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
    extras = [line for name, lines in project["optional-dependencies"].items() if name != "book" for line in lines]
    needed = [Requirement(line) for line in project["dependencies"] + extras if not line.startswith("pvnb")]
    assert all(pins[requirement.name] in requirement.specifier for requirement in needed)
    expected = {f"{requirement.name}=={pins[requirement.name]}" for requirement in needed}
    assert {*conda, *pip["pip"]} == expected | {f"python{project['requires-python']}", "pip", "-e ."}


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_works_in_any_folder(source, root, tmp_path, tmp_path_factory, cli, jupyterlab):
    site = tmp_path_factory.mktemp("site")
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", site, root], check=True)
        package = next(site.glob("*.whl"))
    elif (root / ".git").exists():
        package = f"git+{root.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    install = ["install", "--no-deps", "--no-build-isolation", "--no-index", "--target", site, package]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    assert (site / "pvnb/notebooks/01_sca_datasheet.ipynb").exists()

    done = cli("run", "sca_datasheet", "-p", "budget", "0.01", PYTHONPATH=str(site))
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("results/*/claims.csv"))

    edited = tmp_path / "notebooks/02_de_rtc_france.ipynb"
    edited.parent.mkdir()
    edited.write_text("mine")
    with jupyterlab(tmp_path, PYTHONPATH=str(site)) as (address, token):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        listing = json.load(direct.open(f"{address}/api/contents?token={token}"))
    assert "01_sca_datasheet.ipynb" in [entry["name"] for entry in listing["content"]]
    assert edited.read_text() == "mine"
