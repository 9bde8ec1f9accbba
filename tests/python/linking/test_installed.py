"""The C library as other projects meet it. These tests share one build, on one worker."""

import contextlib
import re
import shutil
import socket
import subprocess
import threading
import time

import pytest

import sgroute
from support import PROJECT, program

pytestmark = pytest.mark.xdist_group("installed")

EXAMPLES = PROJECT / "examples"
ARRIVED = 'node 2 got "42.0 kWh" from node 0 over 2 hops\n'
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def test_a_program_outside_the_checkout_routes_over_three_nodes(
    tmp_path, shell, flags, environment
):
    shutil.copy(EXAMPLES / "c/three_nodes.c", tmp_path)
    shell("cc", "three_nodes.c", *STRICT, *flags, cwd=tmp_path)
    assert shell(tmp_path / "a.out", env=environment) == ARRIVED
    assert "libsgroute.so.0" in shell("readelf", "-d", tmp_path / "a.out")


def test_cmake_finds_it_through_pkg_config(tmp_path, shell, environment):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(user C)\nfind_package(PkgConfig REQUIRED)\n"
        "pkg_check_modules(SGROUTE REQUIRED IMPORTED_TARGET sgroute)\n"
        f"add_executable(user {EXAMPLES}/c/three_nodes.c)\n"
        "target_link_libraries(user PkgConfig::SGROUTE)\n"
    )
    shell(program("cmake"), "-S", tmp_path, "-B", tmp_path / "build", env=environment)
    shell("cmake", "--build", tmp_path / "build")
    assert shell(tmp_path / "build/user", env=environment) == ARRIVED


def test_each_header_stands_alone_in_c_and_links_from_cxx(
    tmp_path, shell, prefix, flags, environment
):
    headers = sorted((prefix / "include/sgroute").iterdir())
    assert [h.name for h in headers] == sorted(
        h.name for h in (PROJECT / "libsgroute/include/sgroute").iterdir()
    )
    shell("cc", "-std=c11", "-fsyntax-only", *STRICT, f"-I{prefix}/include", *headers)
    includes = "".join(f"#include <sgroute/{header.name}>\n" for header in headers)
    (tmp_path / "user.cc").write_text(
        includes + "#include <cstdio>\nint main() { std::puts(sgr_version()); }\n"
    )
    shell(program("c++"), "user.cc", *STRICT, *flags, cwd=tmp_path)
    assert shell(tmp_path / "a.out", env=environment) == f"{sgroute.__version__}\n"


def test_the_shared_library_exports_what_the_headers_declare(shell, prefix):
    exported = shell("nm", "-D", "--defined-only", "-j", prefix / "lib/libsgroute.so").split()
    text = "".join(header.read_text() for header in (prefix / "include/sgroute").iterdir())
    declared = re.findall(r"^SGR_API [^(;]*?(\w+)\(", text, re.MULTILINE)
    assert sorted(exported) == sorted(declared)
    assert all(name.startswith("sgr_") for name in exported)


@pytest.fixture(scope="module")
def firmware(tmp_path_factory, shell):
    """The bare-metal example's build folder, with sgroute as a Meson subproject."""
    program("arm-none-eabi-gcc")
    folder = shutil.copytree(EXAMPLES / "firmware", tmp_path_factory.mktemp("firmware") / "meter")
    (folder / "subprojects").mkdir()
    (folder / "subprojects/sgroute").symlink_to(PROJECT)
    options = ["--cross-file", "cortex-m3.ini", "-Dwerror=true", "-Dsgroute:werror=true"]
    shell(program("meson"), "setup", "build", *options, cwd=folder)
    shell("meson", "compile", "-C", "build", cwd=folder)
    return folder / "build"


def test_the_meter_links_only_the_protocol_that_it_names(shell, firmware):
    names = shell("arm-none-eabi-nm", "-j", firmware / "meter.elf").split()
    assert "sgr_loadng_ctp" in names
    unwanted = re.compile(r"sgr_(rpl|olsr|lcsm|load|sdn|omc|family|param)(_|$)|malloc|printf")
    assert list(filter(unwanted.search, names)) == []


def test_the_core_needs_no_heap_io_clock_float_or_writable_global(shell, firmware):
    archive = firmware / "subprojects/sgroute/libsgroute/libsgroute.a"
    rows = [line.split() for line in shell("arm-none-eabi-nm", "-P", archive).splitlines()]
    symbols = [(row[0], row[1]) for row in rows if len(row) > 1]
    defined = {name for name, kind in symbols if kind.isupper() and kind != "U"}
    assert {name for name in defined if not name.startswith("sgr_")} == set()
    assert [name for name, kind in symbols if kind in "bBdDcC"] == []
    needed = {name for name, kind in symbols if kind == "U"} - defined
    harmless = re.compile(r"mem(chr|cmp|cpy|move|set)|str(cmp|len)|__aeabi_u?ldivmod")
    assert {name for name in needed if not harmless.fullmatch(name)} == set()


@pytest.fixture(scope="module")
def udp_node(tmp_path_factory, shell, flags):
    built = tmp_path_factory.mktemp("udp") / "udp_node"
    shell("cc", EXAMPLES / "c/udp_node.c", "-o", built, *STRICT, *flags)
    return built


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


@pytest.mark.parametrize("protocol", ["loadng-ctp", "rpl"])
def test_readings_resume_over_udp_after_a_relay_is_killed(protocol, udp_node, environment):
    # Station 3 is two hops from the root through 2, and three through 5 and 4.
    ring = [1, 2, 3, 5, 4]
    stations = {n: f"{n}@127.0.0.1:{port}" for n, port in zip(ring, free_ports(5), strict=True)}
    processes = {}
    for i, number in reversed(list(enumerate(ring))):
        if number == 1:
            time.sleep(1)  # so that every station hears the root's first word
        around = (stations[n] for n in (number, ring[i - 1], ring[(i + 1) % 5]))
        processes[number] = subprocess.Popen(
            [udp_node, protocol, *around], stdout=subprocess.PIPE, text=True, env=environment
        )
    watchdog = threading.Timer(120, processes[1].kill)
    watchdog.start()
    try:
        assert any("from 3 over 2 hops" in line for line in processes[1].stdout)
        processes[2].kill()
        for _ in range(3):
            assert any("from 3 over 3 hops" in line for line in processes[1].stdout)
    finally:
        watchdog.cancel()
        for process in processes.values():
            process.kill()
            process.communicate()
