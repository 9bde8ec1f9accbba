/* Each setting that a router refuses, and the word by which the refusal names it. */
#include "probe.h"

#include <sgroute/sdn.h>

#include <stddef.h>
#include <string.h>

typedef struct bad_setting {
    size_t offset;
    size_t width;
    uint8_t octet; /* that fills the field, so that byte order does not matter */
    const char *named;
} bad_setting;

#define FILLED(field, octet, named) \
    {offsetof(sgr_sdn_config, field), sizeof(((sgr_sdn_config *)0)->field), octet, named}

static const bad_setting BAD_SETTINGS[] = {
    FILLED(links, 0, "links"),
    FILLED(links, 1, "links"),
    FILLED(nodes, 0, "nodes"),
    FILLED(neighbours, 0, "neighbours"),
    FILLED(neighbours, 0xFF, "neighbours"),
    FILLED(hop_limit, 0, "hop_limit"),
    FILLED(link_failures, 0, "link_failures"),
    FILLED(channel, 2, "channel"),
    FILLED(lldp_jitter_ms, 0, "lldp_jitter"),
    FILLED(lldp_interval_ms, 0, "interval"),
    FILLED(status_interval_ms, 0, "interval"),
    FILLED(window_ms, 0, "window"),
    FILLED(reply_timeout_ms, 0, "reply_timeout"),
    FILLED(prefix, 0xFF, "prefix"),
    FILLED(hysteresis, 1, "hysteresis"),
    FILLED(weights.classes, 0, "classes"),
    FILLED(weights.classes, 9, "classes"),
    FILLED(weights.alpha, 0xFF, "alpha"),
    FILLED(weights.gamma, 0xFF, "gamma"),
    FILLED(weights.max_link_loss, 0xFF, "max_link_loss"),
    FILLED(weights.delay_unit_ns, 0, "delay_unit_ns"),
};

static probe *sound_router(sgr_sdn_config *config)
{
    sgr_config_defaults(sgr_sdn_router(), NULL, false, config, sizeof *config);
    probe *router = probe_new(sgr_sdn_router(), config, BYTES(0, 1));
    assert_null(sgr_setup_problem(&router->setup));
    return router;
}

static void check_refused(probe *router, const char *named)
{
    const char *problem = sgr_setup_problem(&router->setup);
    assert_true(problem && strstr(problem, named));
    probe_free(router);
}

TEST(a_setting_out_of_range_is_named)
{
    for (size_t i = 0; i < sizeof BAD_SETTINGS / sizeof *BAD_SETTINGS; i++) {
        const bad_setting *bad = &BAD_SETTINGS[i];
        sgr_sdn_config config;
        probe *router = sound_router(&config);
        memset((uint8_t *)&config + bad->offset, bad->octet, bad->width);
        check_refused(router, bad->named);
    }
}

TEST(openflows_port_a_small_mtu_and_an_odd_address_are_refused)
{
    sgr_sdn_config config;
    probe *router = sound_router(&config);
    config.port = 6653;
    check_refused(router, "port");

    router = sound_router(&config);
    router->setup.mtu = 639;
    check_refused(router, "mtu");

    router = sound_router(&config);
    router->setup.address_length = 4;
    check_refused(router, "address");
}

RUN_TESTS(cmocka_unit_test(a_setting_out_of_range_is_named),
          cmocka_unit_test(openflows_port_a_small_mtu_and_an_odd_address_are_refused))
