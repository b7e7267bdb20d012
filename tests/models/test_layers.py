import subprocess
import sys


def test_models_imports_no_web_code():
    program = """
import importlib, pkgutil, sys, models
for module in pkgutil.walk_packages(models.__path__, "models."):
    importlib.import_module(module.name)
print(*{name.split(".")[0] for name in sys.modules})
"""
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "scipy" in loaded.stdout.split()
    assert not {"dash", "plotly", "flask", "werkzeug", "dashboard", "app"} & set(
        loaded.stdout.split()
    )
