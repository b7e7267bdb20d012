"""The package works away from the checkout, however it was installed."""

import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from benchmarks.servers import ROOT, free_port, get, gunicorn, running


def run(*command, cwd=None):
    subprocess.run([*map(str, command)], cwd=cwd, check=True, capture_output=True)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source") / "lab"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info")
    )
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-m",
        "Copy",
        cwd=copy,
    )
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_predprey_serves_the_app_with_its_assets(source, repository, tmp_path):
    pip = (sys.executable, "-m", "pip")
    package = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, repository)
        (package,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    run(*pip, "install", "--no-deps", "--target", site, package)
    port = free_port()
    command = [site / "bin" / "predprey", "--no-browser", "--port", port]
    with running(command, port, tmp_path, PYTHONPATH=f"{site}:{sysconfig.get_path('purelib')}"):
        assets = re.findall(r'"(/assets/[^"?]+)', get(f"http://127.0.0.1:{port}/phase").decode())
        assert {path.rpartition("/")[2] for path in assets} == {
            path.name for path in (ROOT / "assets").iterdir()
        }
        assert all(get(f"http://127.0.0.1:{port}{path}") for path in assets)
    for folder in ("models", "dashboard"):
        wanted = {path.relative_to(repository) for path in (repository / folder).rglob("*.*")}
        assert wanted <= {path.relative_to(site) for path in site.rglob("*.*")}


def test_gunicorn_serves_it():
    port = free_port()
    with gunicorn(port):
        assert get(f"http://127.0.0.1:{port}/healthz") == b"ok\n"
        assert "Predator–Prey Lab" in get(f"http://127.0.0.1:{port}/").decode()
