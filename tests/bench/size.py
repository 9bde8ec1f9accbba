"""Code, RAM and stack of every role on a Cortex-M3, for docs/size.md, which gives the method.

    python tests/bench/size.py [--symbols] [ROLE...]

Needs Meson, arm-none-eabi-gcc with newlib, and qemu-arm.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from stack_depth import CallGraph

PROJECT = Path(__file__).resolve().parents[2]
BUILD = PROJECT / "build-size"
WHOLE = BUILD / "whole"
LIBRARY = "libsgroute/libsgroute.a"
GCC = "arm-none-eabi-gcc"

# What a mesh-under firmware calls, besides the function that names its role.
CALLS = [f"sgr_node_{name}" for name in ("start", "deadline", "tick", "receive", "sent", "send")]

# It has no start-up code, and speaks to qemu-arm through Linux's system calls.
PROBE = r"""
#include <sgroute/{header}.h>
#include <stdio.h>

static sgr_loss transmit(void *context, const sgr_frame *frame) {{ return SGR_LOSS_NONE; }}

enum {{ EXIT = 1, WRITE = 4 }};
__attribute__((naked)) static void linux_call(int first, const char *text, int length, int number)
{{
    __asm__("push {{r7, lr}}; mov r7, r3; svc 0; pop {{r7, pc}}");
}}

void _start(void)
{{
    static const sgr_host host = {{.size = sizeof host, .transmit = transmit}};
    static const uint8_t address[SGR_MAX_ADDRESS] = {{0, 1}};
    sgr_{header}_config config;
    sgr_config_defaults(sgr_{name}(), NULL, {root}, &config, sizeof config);
    {settings}
    const sgr_setup setup = {{.size = sizeof setup, .protocol = sgr_{name}(), .config = &config,
        .host = &host, .address = address, .address_length = {address}, .root = {root}}};
    const char *problem = sgr_setup_problem(&setup);
    char text[200];
    int length = problem ? snprintf(text, sizeof text, "%s\n", problem)
                         : snprintf(text, sizeof text, "%u\n", (unsigned)sgr_node_size(&setup));
    linux_call(1, text, length, WRITE);
    linux_call(problem != NULL, NULL, 0, EXIT);
}}
"""


@dataclass(frozen=True)
class Role:
    name: str  # of its function, less sgr_
    header: str
    settings: str
    address: int = 2
    root: bool = False


# No packet waits for a route. An LCSM meter has to keep a reading: here one of 40 octets.
LOADNG = "neighbours=16 routes=8 reverse_routes=4 agenda_bytes=192 held_bytes=0"
LOAD = "neighbours=16 routes=8 requests=8 discoveries=2 outbox=4 held_bytes=0"
RPL = "neighbours=16 held_bytes=0"
ROLES = [
    Role("lcsm_meter", "lcsm", "reading_bytes=47"),
    Role("lcsm_concentrator", "lcsm", "meters=100 neighbours=16 held_bytes=0", root=True),
    Role("load", "load", LOAD),
    Role("load_g3", "load", LOAD),
    Role("loadng", "loadng", LOADNG),
    Role("loadng_ctp", "loadng", f"{LOADNG} roots=2"),
    Role("loadng_full", "loadng", LOADNG),
    Role("loadng_ctp_full", "loadng", f"{LOADNG} roots=2"),
    Role("loadng_g3", "loadng", LOADNG),
    Role("rpl_router", "rpl", RPL, address=8),
    Role("rpl_storing_router", "rpl", f"{RPL} routes=16", address=8),
    Role("rpl", "rpl", f"{RPL} routes=100", address=8, root=True),
    Role("omc_rpl", "omc", "rpl.neighbours=16 rpl.routes=16 rpl.held_bytes=0", address=8),
    Role("sdn_router", "sdn", RPL, address=8),
    Role("sdn_root", "sdn", f"{RPL} nodes=100", address=8, root=True),
    Role("olsr", "olsr", "neighbours=16 routers=100 links=400 held_bytes=0", address=4),
]


def call(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def build_library(folder: Path, *options: str) -> list[str]:
    """Returns the cross file's options for linking."""
    if not (folder / "build.ninja").exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "extra.ini").write_text(f"[binaries]\nc = ['{GCC}', '-fcallgraph-info=su']\n")
        files = PROJECT / "examples/firmware/cortex-m3.ini", folder / "extra.ini"
        crossing = [f"--cross-file={file}" for file in files]
        options = ("-Dns3=disabled", "-Dcrypto=disabled", *options)
        call("meson", "setup", folder, PROJECT, *crossing, *options)
    call("meson", "compile", "-C", folder, "sgroute:static_library")
    settings = json.loads(call("meson", "introspect", "--buildoptions", folder))
    return next(option["value"] for option in settings if option["name"] == "c_link_args")


def check_roles() -> None:
    headers = (PROJECT / "libsgroute/include/sgroute").glob("*.h")
    text = "".join(header.read_text() for header in headers)
    declared = set(re.findall(r"sgr_protocol \*sgr_(\w+)\(void\)", text))
    if differing := declared ^ {role.name for role in ROLES}:
        sys.exit(f"ROLES and the public headers differ in {', '.join(sorted(differing))}")


def link(role: Role, flags: list[str], folder: Path, output: Path) -> int:
    """Returns the bytes of flash."""
    kept = [f"-Wl,--require-defined={name}" for name in CALLS]
    entry = f"-Wl,--entry=sgr_{role.name},-Map={output.with_suffix('.map')}"
    call(GCC, "-Os", "-nostartfiles", *flags, *kept, entry, folder / LIBRARY, "-o", output)
    sections = call("arm-none-eabi-size", "-A", output)
    sizes = {name: int(size) for name, size in re.findall(r"^(\.\S+) +(\d+)", sections, re.M)}
    if sizes.get(".data") or sizes.get(".bss"):
        sys.exit(f"{output} has writable globals, which the RAM figure would miss")
    return sum(sizes.get(name, 0) for name in (".text", ".rodata", ".ARM.exidx"))


def node_bytes(role: Role, flags: list[str]) -> int:
    """Asks the target's own code, since pointers and padding differ from this machine's."""
    settings = " ".join(f"config.{setting};" for setting in role.settings.split())
    source, program = BUILD / "probe.c", BUILD / "probe.elf"
    source.write_text(PROBE.format(**{**vars(role), "settings": settings, "root": int(role.root)}))
    include = PROJECT / "libsgroute/include"
    call(GCC, *flags, "-nostartfiles", "-I", include, source, WHOLE / LIBRARY, "-o", program)
    return int(call("qemu-arm", program))


def bytes_by_file(link_map: str) -> list[tuple[str, int]]:
    sizes: Counter[str] = Counter()
    section = r"^ \.(?:text|rodata)\S*\s+0x\w+ +(0x\w+) \S+\((\S+)\.o\)"
    for size, file in re.findall(section, link_map, re.MULTILINE):
        sizes[file] += int(size, 16)
    return sizes.most_common()


@cache
def slim_build(address: int) -> tuple[Path, CallGraph]:
    folder = BUILD / f"slim-{address}"
    build_library(folder, "-Dslim=true", f"-Daddress_length={address}")
    return folder, CallGraph(folder, PROJECT / "libsgroute/src")


def report(role: Role, flags: list[str], symbols: bool) -> None:
    slim, graph = slim_build(role.address)
    program = BUILD / f"{role.name}.elf"
    alone = ["-nostdlib", "-Wl,--unresolved-symbols=ignore-all"]
    own = link(role, [*flags, *alone], slim, BUILD / "own.elf")
    linked = link(role, flags, slim, program)
    defaults = "-Wl,--require-defined=sgr_config_defaults"
    whole = link(role, [*flags, defaults], WHOLE, BUILD / "whole.elf")
    link_map = program.with_suffix(".map").read_text().partition("Linker script and memory map")[2]
    stack, chain = graph.deepest(link_map, [*CALLS, f"sgr_{role.name}"])
    figures = (f"{value:,}" for value in (own, linked, whole, node_bytes(role, flags), stack))
    print(f"| `sgr_{role.name}` | {' | '.join(figures)} |", flush=True)
    if symbols:
        print(*(f"{size:8} {name}" for name, size in bytes_by_file(link_map)), sep="\n")
        print(call("arm-none-eabi-nm", "--size-sort", "--radix=d", program))
        print("Deepest calls:", " > ".join(chain))


def main() -> None:
    parser = argparse.ArgumentParser(description="Firmware size of each role, in bytes.")
    parser.add_argument("roles", nargs="*", metavar="ROLE", help="such as loadng_ctp; default: all")
    parser.add_argument("--symbols", action="store_true", help="also list where the bytes go")
    arguments = parser.parse_args()
    names = [role.name for role in ROLES]
    if unknown := set(arguments.roles) - set(names):
        parser.error(f"no role {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    for tool in "meson", GCC, "qemu-arm":
        if not shutil.which(tool):
            parser.error(f"{tool} is not installed")
    check_roles()
    flags = build_library(WHOLE)
    print("| Role | Own code | Linked | Default build | RAM | Stack |\n|---|--:|--:|--:|--:|--:|")
    for role in ROLES:
        if role.name in (arguments.roles or names):
            report(role, flags, arguments.symbols)


if __name__ == "__main__":
    main()
