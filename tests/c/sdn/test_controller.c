/* The controller through its public header alone. */
#include "check.h"

#include <sgroute/sdn.h>

#include <stdlib.h>
#include <string.h>

static sgr_sdn_config config_for(uint16_t nodes)
{
    sgr_sdn_config config;
    assert_int_equal(sgr_config_defaults(sgr_sdn_root(), NULL, true, &config, sizeof config),
                     SGR_OK);
    config.nodes = nodes;
    config.links = 2;
    return config;
}

/* Node 0 is its root. */
static sgr_sdn_controller *started(const sgr_sdn_config *config)
{
    size_t bytes = sgr_sdn_controller_size(config);
    void *memory = test_malloc(bytes);
    sgr_sdn_controller *controller = NULL;
    assert_int_equal(sgr_sdn_controller_start(memory, bytes, config, &controller), SGR_OK);
    assert_ptr_equal(controller, memory);
    const sgr_sdn_status root = {.size = sizeof root, .root = true};
    assert_int_equal(sgr_sdn_controller_report(controller, &root, NULL, 0), SGR_OK);
    return controller;
}

static sgr_error report(sgr_sdn_controller *controller, uint16_t node, sgr_sdn_link link)
{
    const sgr_sdn_status status = {.size = sizeof status, .node = node};
    return sgr_sdn_controller_report(controller, &status, &link, 1);
}

TEST(only_classes_in_use_are_routed)
{
    sgr_sdn_config config = config_for(3);
    sgr_sdn_controller *controller = started(&config);
    report(controller, 1, (sgr_sdn_link){.port = 7, .congestion = SGR_RATIO_ONE / 4});
    sgr_sdn_controller_route(controller);

    sgr_sdn_entry entry = {.size = sizeof entry};
    assert_int_equal(sgr_sdn_controller_entry(controller, 1, 1, &entry), SGR_ERR_NOT_FOUND);
    assert_int_equal(sgr_sdn_controller_entry(controller, 2, 4, &entry), SGR_ERR_NO_ROUTE);
    assert_int_equal(sgr_sdn_controller_entry(controller, 1, 0, &entry), SGR_OK);
    assert_true(entry.traffic_class == 4 && entry.parent_count == 1 && entry.ports[0] == 7);
    assert_int_equal(entry.rank, 156); /* 128 x (0.88 / 4 + 1) */

    sgr_sdn_controller_learn(controller, 1);
    sgr_sdn_controller_route(controller);
    assert_int_equal(sgr_sdn_controller_entry(controller, 1, 1, &entry), SGR_OK);
    assert_int_equal(entry.rank, 134); /* 128 x (0.20 / 4 + 1) */
    test_free(controller);
}

TEST(the_longest_line_of_empty_batteries_does_not_overflow)
{
    sgr_sdn_config config = config_for(UINT16_MAX);
    config.weights.theta = 1;
    config.weights.alpha[3] = SGR_OMC_WEIGHT_ONE;
    sgr_sdn_controller *controller = started(&config);
    for (uint16_t node = 1; node < UINT16_MAX; node++) {
        const sgr_sdn_status status = {
            .size = sizeof status, .node = node, .congestion = SGR_RATIO_ONE};
        const sgr_sdn_link link = {.neighbour = (uint16_t)(node - 1),
                                   .port = 1,
                                   .congestion = 64000,
                                   .delay = SGR_RATIO_ONE};
        sgr_sdn_controller_report(controller, &status, &link, 1);
    }
    sgr_sdn_controller_route(controller);
    uint32_t last = 0;
    sgr_sdn_entry entry = {.size = sizeof entry};
    for (uint16_t node = 1; node < UINT16_MAX; node++) {
        assert_int_equal(sgr_sdn_controller_entry(controller, node, 4, &entry), SGR_OK);
        assert_true(entry.rank > last && entry.hops == node);
        last = entry.rank;
    }
    assert_true(last > INT32_MAX);
    test_free(controller);
}

TEST(a_bad_report_changes_nothing)
{
    sgr_sdn_config config = config_for(3);
    sgr_sdn_controller *controller = started(&config);
    assert_int_equal(report(controller, 1, (sgr_sdn_link){.port = 1}), SGR_OK);

    const sgr_sdn_link bad[] = {
        {.neighbour = 3, .port = 1}, {.neighbour = 1, .port = 1}, {.port = 0}, {.port = 0xFF00}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_int_equal(report(controller, 1, bad[i]), SGR_ERR_ARGUMENT);
    }
    assert_int_equal(report(controller, 3, (sgr_sdn_link){.port = 1}), SGR_ERR_ARGUMENT);
    const sgr_sdn_link many[] = {{.port = 2}, {.port = 3}, {.port = 4}};
    const sgr_sdn_status status = {.size = sizeof status, .node = 1};
    assert_int_equal(sgr_sdn_controller_report(controller, &status, many, 3), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_sdn_controller_learn(controller, 9), SGR_ERR_ARGUMENT);

    sgr_sdn_controller_route(controller);
    sgr_sdn_entry entry = {.size = sizeof entry};
    assert_int_equal(sgr_sdn_controller_entry(controller, 1, 4, &entry), SGR_OK);
    assert_int_equal(entry.ports[0], 1);
    uint8_t small[16];
    assert_int_equal(sgr_sdn_entry_encode(&entry, 0, small, sizeof small), 0);
    test_free(controller);
}

TEST(bad_coefficients_and_small_memory_are_refused)
{
    sgr_sdn_config config = config_for(3);
    sgr_sdn_controller *controller = NULL;
    uint64_t memory[4];
    assert_int_equal(sgr_sdn_controller_start(memory, sizeof memory, &config, &controller),
                     SGR_ERR_MEMORY);

    config.weights.beta[2] = SGR_OMC_WEIGHT_ONE + 1;
    assert_non_null(strstr(sgr_cost_omc_problem(&config.weights), "beta"));
    assert_int_equal(sgr_sdn_controller_start(memory, sizeof memory, &config, &controller),
                     SGR_ERR_CONFIG);
    config = config_for(3);
    config.weights.theta = 2;
    assert_non_null(strstr(sgr_cost_omc_problem(&config.weights), "theta"));
    assert_int_equal(sgr_sdn_controller_size(&config), 0);
}

TEST(missing_and_short_arguments_are_refused)
{
    sgr_sdn_config config = config_for(3);
    sgr_sdn_controller *controller = started(&config);
    sgr_sdn_status status = {.size = sizeof status, .node = 1};
    sgr_sdn_entry entry = {.size = sizeof entry};
    sgr_sdn_entry short_entry = {.size = 1};
    uint8_t buffer[SGR_SDN_ENTRY_MAX];
    const sgr_error results[] = {
        sgr_sdn_controller_start(NULL, 0, &config, &controller),
        sgr_sdn_controller_start(buffer, 0, &config, NULL),
        sgr_sdn_controller_report(NULL, &status, NULL, 0),
        sgr_sdn_controller_report(controller, NULL, NULL, 0),
        sgr_sdn_controller_report(controller, &(sgr_sdn_status){.size = 1}, NULL, 0),
        sgr_sdn_controller_report(controller, &status, NULL, 1),
        sgr_sdn_controller_learn(NULL, 1),
        sgr_sdn_controller_route(NULL),
        sgr_sdn_controller_entry(NULL, 1, 1, &entry),
        sgr_sdn_controller_entry(controller, 1, 1, NULL),
        sgr_sdn_controller_entry(controller, 1, 1, &short_entry),
        sgr_sdn_controller_entry(controller, 3, 1, &entry),
        sgr_sdn_controller_entry(controller, 1, 9, &entry),
    };
    for (size_t i = 0; i < sizeof results / sizeof *results; i++) {
        assert_int_equal(results[i], SGR_ERR_ARGUMENT);
    }
    assert_int_equal(sgr_sdn_controller_size(NULL), 0);
    assert_int_equal(sgr_sdn_entry_encode(NULL, 0, buffer, sizeof buffer), 0);
    assert_int_equal(sgr_sdn_entry_encode(&short_entry, 0, buffer, sizeof buffer), 0);
    assert_int_equal(sgr_sdn_entry_encode(&entry, 0, NULL, sizeof buffer), 0);
    test_free(controller);
}

RUN_TESTS(cmocka_unit_test(missing_and_short_arguments_are_refused),
          cmocka_unit_test(only_classes_in_use_are_routed),
          cmocka_unit_test(the_longest_line_of_empty_batteries_does_not_overflow),
          cmocka_unit_test(a_bad_report_changes_nothing),
          cmocka_unit_test(bad_coefficients_and_small_memory_are_refused))
