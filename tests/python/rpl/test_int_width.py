"""Meters often have 16-bit processors, where a constant such as 300 x 128 overflows an int."""

import shutil
import subprocess

import pytest

from support import PROJECT

STRING_H = """
#include <stddef.h>
void *memcpy(void *, const void *, size_t);
void *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t);
int memcmp(const void *, const void *, size_t);
"""


@pytest.mark.skipif(not shutil.which("clang"), reason="needs clang")
def test_rpl_and_omc_rpl_compile_cleanly_with_a_16_bit_int(tmp_path):
    (tmp_path / "string.h").write_text(STRING_H)
    library = PROJECT / "libsgroute"
    patterns = ("rpl/*.c", "omc/*.c", "sdn/*.c", "cost/omc.c")
    sources = [path for pattern in patterns for path in (library / "src").glob(pattern)]
    target = ["--target=msp430", "-std=c11", "-ffreestanding", "-nostdlibinc", "-fsyntax-only"]
    includes = [f"-I{folder}" for folder in (tmp_path, library / "src", library / "include")]
    command = ["clang", *target, "-Wpedantic", "-Wconversion", *includes, *sources]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")
