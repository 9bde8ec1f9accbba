"""A firmware links only the options that it names."""

import subprocess

from support import PROJECT, program

LIBRARY = PROJECT / "libsgroute"
FOLDERS = ("core", "cost", "ddsa", "loadng", "rfc5444")
FOR_HOSTS = {"family.c", "print.c", "mbedtls.c"}
SOURCES = [
    path
    for name in FOLDERS
    for path in (LIBRARY / "src" / name).rglob("*.c")
    if path.name not in FOR_HOSTS
]
INCLUDES = f"-I{LIBRARY}/include", f"-I{LIBRARY}/src"
OPTIONS = {
    "signing": "sgr_rfc7182_",
    "ddsa": "sgr_gateway_",
    "g3 cost": "sgr_cost_g3",
    "g3 frames": "sgr_g3_",
    "tree": "sgr_loadng_start_tree",
    "rfc5444": "sgr_rfc5444_",
    "root": "sgr_loadng_root_tick",
    "holding": "sgr_forward_tick",
}
LINKED = {
    "sgr_loadng": {"rfc5444", "holding"},
    "sgr_loadng_ctp": {"rfc5444", "tree"},
    "sgr_loadng_ctp_full": {"rfc5444", "tree", "root", "holding", "signing", "ddsa", "g3 cost"},
    "sgr_loadng_g3": {"g3 frames", "g3 cost", "holding"},
}


def test_options_drop_out_of_a_firmware_that_does_not_name_them(tmp_path):
    def run(tool, *arguments):
        command = [program(f"arm-none-eabi-{tool}"), *arguments]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    target = "-Os", "-mthumb", "-mcpu=cortex-m3", "-ffunction-sections", "-fdata-sections"
    objects = [f"{number}.o" for number in range(len(SOURCES))]
    for source, name in zip(SOURCES, objects, strict=True):
        run("gcc", *target, *INCLUDES, "-c", source, "-o", name)
    for entry, expected in LINKED.items():
        run("gcc", *target, *objects, "-nostartfiles", f"-Wl,--gc-sections,--entry={entry}")
        symbols = run("nm", "a.out").stdout
        assert {option for option, prefix in OPTIONS.items() if prefix in symbols} == expected


def test_the_small_router_passes_its_tests_with_the_address_length_fixed(tmp_path):
    tests = PROJECT / "tests/c"
    bench = tests / "loadng/test_small.c", tests / "support/probe.c", f"-I{tests}/support"
    # -Os selects the loops that stand in for libc.
    flags = "-Os", "-DSGR_ADDRESS_LENGTH=2", "-ffunction-sections", "-Wl,--gc-sections", *INCLUDES
    subprocess.run([program("cc"), *flags, *SOURCES, *bench, "-lcmocka"], cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "a.out"], check=True)
