import os
import subprocess

import pytest

from support import PROJECT, program


@pytest.fixture(scope="session")
def shell():
    def run(*command, **options):
        finished = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, **options
        )
        assert finished.returncode == 0, finished.stdout + finished.stderr
        return finished.stdout

    return run


@pytest.fixture(scope="session")
def prefix(tmp_path_factory, shell):
    """Where `meson install` has put the library alone."""
    folder = tmp_path_factory.mktemp("install")
    options = ["-Dns3=disabled", "-Dcrypto=disabled", "-Dwerror=true", "--libdir=lib"]
    shell(program("meson"), "setup", folder / "build", PROJECT, f"--prefix={folder}", *options)
    shell("meson", "install", "-C", folder / "build")
    return folder


@pytest.fixture(scope="session")
def environment(prefix):
    lib = prefix / "lib"
    return {**os.environ, "PKG_CONFIG_PATH": f"{lib}/pkgconfig", "LD_LIBRARY_PATH": str(lib)}


@pytest.fixture(scope="session")
def flags(shell, environment):
    return shell(program("pkg-config"), "--cflags", "--libs", "sgroute", env=environment).split()
