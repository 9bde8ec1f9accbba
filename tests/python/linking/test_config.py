"""`sgroute config`, and the slim build that it is for."""

import pytest

import sgroute
from sgroute import catalogue, experiment
from support import PROJECT, cli, program

LINE = {"topology": {"generator": "line", "nodes": 5}}
LIBRARY = PROJECT / "libsgroute"
STRICT = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-I", LIBRARY / "include"]

DUMP = r"""
#include <stdio.h>
int main(void)
{
    for (size_t i = 0; i < sizeof config; i++) printf("%02x", ((const uint8_t *)&config)[i]);
}
"""

SLIM_METER = r"""
#include <stdio.h>
static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    return context || frame ? SGR_LOSS_NONE : SGR_LOSS_TOO_BIG;
}
int main(void)
{
    static _Alignas(SGR_NODE_ALIGN) uint8_t memory[8192];
    static const uint8_t address[] = {0, 1, 2}, rubbish[] = {0xFF};
    static const sgr_host host = {.size = sizeof host, .transmit = transmit};
    sgr_setup setup = {.size = sizeof setup, .protocol = sgr_lcsm_meter(), .config = &config,
                       .host = &host, .address = address, .address_length = 3};
    const sgr_frame frame = {.size = sizeof frame, .neighbour = address + 1, .data = rubbish,
                             .length = sizeof rubbish};
    sgr_node *node = NULL;
    sgr_lcsm_config other;
    puts(sgr_strerror(sgr_node_start(memory, sizeof memory, &setup, 0, &node)));
    setup.address_length = 2;
    puts(sgr_strerror(sgr_node_start(memory, sizeof memory, &setup, 0, &node)));
    puts(sgr_strerror(sgr_node_receive(node, 0, &frame)));
    puts(sgr_strerror(sgr_config_defaults(setup.protocol, NULL, false, &other, sizeof other)));
}
"""


@pytest.mark.parametrize("protocol", sgroute.protocols())
def test_the_constant_holds_the_very_bytes_that_a_simulated_node_gets(protocol, shell, tmp_path):
    source, built = tmp_path / "dump.c", tmp_path / "dump"
    source.write_text(sgroute.c_config(LINE, protocol, root=True) + DUMP)
    shell(program("cc"), *STRICT, source, "-o", built)
    network = experiment.resolve(sgroute.Scenario.load(LINE), 1).network
    assert bytes.fromhex(shell(built)) == catalogue.configure(protocol, network, True, None, {})


def test_the_command_takes_parameters_and_prints_no_key(tmp_path):
    (tmp_path / "links.csv").write_text("src,dst,pdr\na,b,1\nb,a,1\n")
    chosen = f"loadng:max_hops=77,signature=hmac-sha256,key={'ab' * 16}"
    text = cli("config", tmp_path / "links.csv", "--protocol", chosen).out
    assert "max_hops = 77," in text
    assert "is secret" in text
    assert "171" not in text


@pytest.mark.parametrize(
    ("protocol", "cause"),
    [
        (None, "name one protocol"),
        ("ns3-aodv", "no C configuration"),
        ({"name": "loadng-ctp", "rreq_max_jitter_s": 9}, "hello_min_jitter must exceed"),
    ],
)
def test_what_a_node_would_refuse_is_not_printed(protocol, cause):
    with pytest.raises(sgroute.InputError, match=cause):
        sgroute.c_config(LINE, protocol)


def test_a_slim_build_has_no_defaults_but_still_checks_set_ups_and_frames(shell, tmp_path):
    source, built = tmp_path / "meter.c", tmp_path / "meter"
    source.write_text(sgroute.c_config(LINE, "lcsm") + SLIM_METER)
    library = [path for part in ("core", "lcsm") for path in (LIBRARY / "src" / part).rglob("*.c")]
    slim = ["-DSGR_SLIM=1", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]
    shell(program("cc"), *STRICT, *slim, "-I", LIBRARY / "src", source, *library, "-o", built)
    errors = [f"SGR_{name}" for name in ("ERR_CONFIG", "OK", "ERR_MALFORMED", "ERR_UNSUPPORTED")]
    core = sgroute._core
    assert shell(built).splitlines() == [core.sgr_strerror(getattr(core, name)) for name in errors]
