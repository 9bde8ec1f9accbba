/* G3-PLC's frames both ways, and path discovery from the side that asks. */
#include "loadng/g3/frame.h"
#include "probe.h"

static uint8_t random_octet(uint32_t *seed)
{
    *seed = (*seed * 1664525U) + 1013904223U;
    return (uint8_t)(*seed >> 24U);
}

TEST(every_type_is_written_as_it_was_read)
{
    /* The bits of each octet after the two addresses that are not reserved. */
    static const struct {
        g3_type type;
        size_t length;
        uint8_t used[8];
    } layouts[] = {
        {G3_RREQ, 14, {0xFF, 0xFF, 0xCF, 0xFF, 0xFF, 0xFF, 0xF0}},
        {G3_RREP, 14, {0xFF, 0xFF, 0xCF, 0xFF, 0xFF, 0xFF, 0xF0}},
        {G3_RERR, 11, {0xFF, 0xFF, 0xFF, 0xF0}},
        {G3_PREQ, 15, {0xF0, 0, 0, 0, 0xFF, 0xFF, 0x80, 0xFF}},
        {G3_PREP, 15, {0xF0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 0x80, 0xFF}},
        {G3_RLCREQ, 8, {0xF0}},
        {G3_RLCREP, 9, {0xF0, 0xFF}},
    };
    uint32_t seed = 9903;
    for (size_t round = 0; round < 2100; round++) {
        size_t kind = round % SGR_COUNT_OF(layouts);
        uint8_t bytes[15] = {0x40, 1, (uint8_t)layouts[kind].type};
        for (size_t i = 3; i < sizeof bytes; i++) {
            bytes[i] = random_octet(&seed) & (i < 7 ? 0xFF : layouts[kind].used[i - 7]);
        }
        g3_frame frame;
        assert_null(sgr_g3_read(bytes, layouts[kind].length, &frame));
        uint8_t again[sizeof bytes];
        sgr_writer writer = sgr_writer_of(again, sizeof again);
        sgr_g3_write(&writer, &frame);
        assert_int_equal(writer.length, layouts[kind].length);
        assert_memory_equal(again, bytes, writer.length);
    }
}

static const uint8_t here[] = {0, 1};
static const uint8_t relay[] = {0, 2};
static const uint8_t meter[] = {0, 3};

static struct {
    size_t calls;
    sgr_loadng_path path;
    sgr_loadng_hop hops[4];
} found;

static void on_path(void *context, const sgr_loadng_path *path)
{
    assert_non_null(context);
    assert_memory_equal(path->destination, meter, 2);
    assert_in_range(path->count, 0, SGR_COUNT_OF(found.hops));
    found.calls++;
    found.path = *path;
    for (size_t i = 0; i < path->count; i++) {
        found.hops[i] = path->hops[i];
    }
}

static sgr_error trace(const probe *self)
{
    return sgr_loadng_g3_discover_path(self->node, self->now, meter, on_path);
}

/* A router that has just asked for the path to `meter`, which is behind `relay`. */
static probe *tracing(sgr_loadng_config *config)
{
    sgr_config_defaults(sgr_loadng_g3(), NULL, true, config, sizeof *config);
    probe *self = probe_new(sgr_loadng_g3(), config, here, 2);
    probe_start(self);
    assert_int_equal(trace(self), SGR_ERR_NO_ROUTE);
    probe_receive(self, relay, SGR_FRAME_CONTROL,
                  BYTES(0x40, 1, 1, 0, 1, 0, 3, 0, 1, 0x0F, 0, 4, 0x71, 0));
    found.calls = 0;
    assert_int_equal(trace(self), SGR_OK);
    assert_int_equal(trace(self), SGR_ERR_BUSY);
    return self;
}

TEST(a_path_is_reported_once_with_every_hop)
{
    sgr_loadng_config config;
    probe *self = tracing(&config);
    const uint8_t request[] = {0x40, 1, 252, 0, 3, 0, 1, 0xF0, 0, 0, 0};
    assert_int_equal(self->frames[0].frame.length, sizeof request);
    assert_memory_equal(self->frames[0].bytes, request, sizeof request);
    assert_memory_equal(self->frames[0].neighbour, relay, 2);

    self->lqi = 120;
    for (int copy = 0; copy < 2; copy++) {
        probe_receive(
            self, relay, SGR_FRAME_CONTROL,
            BYTES(0x40, 1, 253, 0, 1, 0, 3, 0xF0, 0, 0, 3, 0, 2, 0, 5, 0, 3, 0x80, 0, 0, 2, 0, 7));
    }
    probe_advance(self, 600 * PROBE_SECOND);
    const sgr_loadng_hop hops[] = {
        {{0, 2}, 5, false}, {{0, 3}, 0, true}, {{0, 2}, 7, false}, {{0, 1}, 9, false}};
    assert_int_equal(found.calls, 1);
    assert_true(found.path.reached);
    assert_int_equal(found.path.count, 4);
    assert_memory_equal(found.hops, hops, sizeof hops);
    probe_free(self);
}

TEST(a_path_that_ends_early_or_never_answers_says_so)
{
    sgr_loadng_config config;
    probe *self = tracing(&config);
    probe_receive(self, relay, SGR_FRAME_CONTROL,
                  BYTES(0x40, 1, 253, 0, 1, 0, 3, 0xF0, 0, 0, 2, 0, 2, 0, 5));
    assert_false(found.path.reached);
    assert_int_equal(found.path.count, 2);

    assert_int_equal(trace(self), SGR_OK);
    probe_advance(self, UINT64_C(2000) * config.net_traversal_time_ms);
    assert_int_equal(found.calls, 2);
    assert_int_equal(found.path.count, 0);
    probe_free(self);
}

TEST(other_routers_have_no_path_discovery)
{
    sgr_loadng_config config;
    sgr_config_defaults(sgr_loadng(), NULL, true, &config, sizeof config);
    probe *self = probe_new(sgr_loadng(), &config, here, 2);
    probe_start(self);
    assert_int_equal(trace(self), SGR_ERR_UNSUPPORTED);
    assert_int_equal(sgr_loadng_g3_discover_path(NULL, 0, meter, on_path), SGR_ERR_ARGUMENT);
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(every_type_is_written_as_it_was_read),
          cmocka_unit_test(a_path_is_reported_once_with_every_hop),
          cmocka_unit_test(a_path_that_ends_early_or_never_answers_says_so),
          cmocka_unit_test(other_routers_have_no_path_discovery))
