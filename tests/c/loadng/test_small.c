/* The small router, alone and among full ones. */
#include "frames.h"

enum {
    MOST_NODES = 6
};

/* Node n has the address 0.n. */
typedef struct network {
    probe *nodes[MOST_NODES];
    size_t count;
    uint8_t lqi[MOST_NODES][MOST_NODES]; /* 0 for no link */
    size_t control_frames;
} network;

/* A letter for each node: R a root, F a full router, s a small one. */
static void populate(network *self, const char *roles, bool with_acks)
{
    *self = (network){.count = strlen(roles)};
    for (size_t i = 0; i < self->count; i++) {
        const sgr_protocol *protocol = roles[i] == 's' ? sgr_loadng_ctp() : sgr_loadng_ctp_full();
        sgr_loadng_config config = defaults_of(protocol);
        config.rrep_ack_required = with_acks && roles[i] != 's';
        if (roles[i] == 's') { /* the tables of docs/size.md */
            config.neighbours = 16;
            config.routes = 8;
            config.reverse_routes = 4;
            config.roots = 2;
            config.agenda_bytes = 192;
        }
        self->nodes[i] = probe_new(protocol, &config, ADDRESS((uint8_t)i), 2);
        self->nodes[i]->setup.root = roles[i] == 'R';
        probe_start(self->nodes[i]);
    }
}

static void release(network *self)
{
    for (size_t i = 0; i < self->count; i++) {
        probe_free(self->nodes[i]);
    }
}

static void join(network *self, size_t one, size_t other, uint8_t lqi)
{
    self->lqi[one][other] = self->lqi[other][one] = lqi;
}

static void carry_frames(network *self, size_t from)
{
    probe *sender = self->nodes[from];
    for (size_t i = 0; i < sender->frame_count; i++) {
        const sgr_frame *frame = &sender->frames[i].frame;
        bool arrived = !frame->neighbour;
        for (size_t to = 0; to < self->count; to++) {
            if (self->lqi[from][to] && (!frame->neighbour || frame->neighbour[1] == to)) {
                self->nodes[to]->lqi = self->lqi[from][to];
                assert_int_equal(probe_receive(self->nodes[to], sender->address, frame->kind,
                                               frame->data, frame->length),
                                 SGR_OK);
                arrived = true;
            }
        }
        self->control_frames += frame->kind == SGR_FRAME_CONTROL;
        probe_report(sender, i, arrived ? SGR_LOSS_NONE : SGR_LOSS_NO_ACK);
    }
    sender->frame_count = 0;
}

static void run(network *self, unsigned seconds)
{
    for (unsigned step = 0; step < 100 * seconds; step++) {
        for (size_t i = 0; i < self->count; i++) {
            probe_advance(self->nodes[i], PROBE_SECOND / 100);
        }
        for (size_t i = 0; i < self->count; i++) {
            carry_frames(self, i);
        }
    }
}

/* Offers a packet every ten seconds until one arrives, and returns how many did not. */
static unsigned losses(network *self, size_t from, size_t to, bool to_any_root)
{
    size_t before = self->nodes[to]->delivered;
    unsigned lost = 0;
    for (; lost < 20; lost++) {
        probe_send(self->nodes[from], to_any_root ? NULL : self->nodes[to]->address,
                   BYTES((uint8_t)lost));
        run(self, 10);
        if (self->nodes[to]->delivered > before) {
            break;
        }
    }
    return lost;
}

static uint8_t next_hop(const network *self, size_t from, uint8_t to)
{
    const sgr_packet packet = {.size = sizeof packet, .destination = ADDRESS(to)};
    uint8_t via[2] = {0};
    const probe *node = self->nodes[from];
    assert_int_equal(sgr_node_next_hop(node->node, node->now, &packet, via), SGR_OK);
    return via[1];
}

TEST(a_mixed_line_forms_in_the_papers_count_and_carries_both_ways)
{
    for (size_t with_acks = 0; with_acks < 2; with_acks++) {
        network net;
        populate(&net, "RsFss", with_acks);
        for (size_t i = 1; i < net.count; i++) {
            join(&net, i - 1, i, SGR_LQI_BEST);
        }
        run(&net, 20);
        /* Yi and Clausen: 3N broadcasts, and an RREP for each hop of each router. The full router
         * sends three of those, and has each acknowledged if it asks. */
        assert_int_equal(net.control_frames, (3 * 5) + (1 + 2 + 3 + 4) + (3 * with_acks));
        assert_int_equal(net.nodes[2]->events[SGR_EVENT_LINK_BROKEN], 0);
        for (size_t i = 1; i < net.count; i++) {
            assert_int_equal(net.nodes[i]->events[SGR_EVENT_JOINED], 1);
            assert_int_equal(losses(&net, i, 0, true), 0);
            assert_int_equal(losses(&net, 0, i, false), 0);
        }
        release(&net);
    }
}

/* 30 below weak_lqi a sixteenth of the frames arrive, so the direct link has an ETX of 16. */
TEST(two_good_links_beat_one_weak_link)
{
    network net;
    populate(&net, "Rss", false);
    join(&net, 0, 1, SGR_LQI_BEST);
    join(&net, 1, 2, SGR_LQI_BEST);
    join(&net, 0, 2, SGR_LQI_BEST);
    net.lqi[2][0] = 52 - 30; /* only the root's HELLO can tell of this direction */
    run(&net, 20);
    assert_int_equal(next_hop(&net, 2, 0), 1);
    release(&net);
}

TEST(a_relay_repairs_a_broken_link_both_ways)
{
    network net;
    populate(&net, "Rssss", false);
    join(&net, 0, 1, SGR_LQI_BEST);
    join(&net, 1, 2, SGR_LQI_BEST);
    join(&net, 0, 3, SGR_LQI_BEST);
    join(&net, 3, 2, 40);
    join(&net, 2, 4, SGR_LQI_BEST);
    run(&net, 20);
    assert_int_equal(next_hop(&net, 2, 0), 1);
    join(&net, 0, 1, 0);
    join(&net, 1, 2, 0);
    /* Three failures break the link, and the next packet starts the search. */
    assert_int_equal(losses(&net, 4, 0, true), 3 + 1);
    assert_int_equal(net.nodes[2]->dropped[SGR_LOSS_NO_ACK], 3);
    assert_int_equal(net.nodes[2]->dropped[SGR_LOSS_HOLD_FULL], 1);
    assert_int_equal(next_hop(&net, 2, 0), 3);
    /* The root can hold its packet, but each small relay may lack a route. */
    assert_in_range(losses(&net, 0, 4, false), 0, 2);
    release(&net);
}

TEST(readings_go_to_the_cheapest_root_and_then_to_the_one_that_is_left)
{
    network net;
    populate(&net, "RssR", false);
    for (size_t i = 1; i < net.count; i++) {
        join(&net, i - 1, i, SGR_LQI_BEST);
    }
    run(&net, 20);
    assert_int_equal(losses(&net, 2, 3, true), 0);
    join(&net, 2, 3, 0);
    assert_int_equal(losses(&net, 2, 0, true), 3);
    assert_int_equal(net.nodes[2]->events[SGR_EVENT_LEFT], 1);
    release(&net);
}

static probe *small_router(uint16_t mtu)
{
    sgr_loadng_config config = defaults_of(sgr_loadng_ctp());
    config.max_hops = 10;
    config.link_hold_ms = 6000;
    probe *self = probe_new(sgr_loadng_ctp(), &config, ADDRESS(1), 2);
    self->setup.mtu = mtu;
    probe_start(self);
    return self;
}

/* RFC 6130's TLVs. RFC 5497's code for 6 s is 8 x 12 + 4. */
TEST(its_hello_has_whole_addresses_and_is_split_to_fit)
{
    probe *self = small_router(36);
    for (uint8_t n = 2; n <= 5; n++) {
        self->lqi = (uint8_t)(100 + n);
        probe_receive(self, ADDRESS(n), SGR_FRAME_CONTROL, BYTES(RREQ(9, 9, 1, 0x40)));
    }
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(probe_count(self, LOADNG_HELLO), 2);
    assert_last_frame(self, BYTES(0, 0, 0x81, 0, 26, 0, 1, 0, 4, 1, 0x10, 1, 100, 1, 0, 0, 5, 0, 8,
                                  3, 0x10, 1, 2, 224, 0x10, 1, 105));
    self->frame_count--;
    assert_last_frame(self, BYTES(0, 0, 0x81, 0, 34, 0, 1, 0, 4, 1, 0x10, 1, 100, 3, 0, 0, 2, 0, 3,
                                  0, 4, 0, 12, 3, 0x14, 3, 2, 2, 2, 224, 0x14, 3, 102, 103, 104));
    probe_free(self);
}

static void assert_answered(const uint8_t *request, size_t length)
{
    probe *self = small_router(0);
    hear(self, 2, request, length);
    assert_last_frame(self, BYTES(RREP(1, 9, 1, 0)));
    probe_free(self);
}

#define RREQ_WITH_BLOCKS(octets) 0, 224, 0xF1, 0, 12 + (octets), 0, 9, 10, 0, 0, 1, 0, 0

TEST(it_reads_every_form_of_rfc_5444)
{
    assert_answered(BYTES(0x0C, 0, 1, 0, 2, 240, 0, ROUTE_MESSAGE(224, 9, 1, 1, 0)));
    assert_answered(BYTES(0, 1, 0x03, 0, 6, 0, 0, ROUTE_MESSAGE(224, 9, 1, 1, 0)));
    assert_answered(BYTES(RREQ_WITH_BLOCKS(10), 1, 0xC0, 1, 0, 1, 1, 0, 2, 128, 0));
    assert_answered(
        BYTES(RREQ_WITH_BLOCKS(14), 2, 0x08, 0, 7, 0, 1, 16, 16, 0, 4, 128, 0xC0, 0, 1));
    assert_answered(BYTES(RREQ_WITH_BLOCKS(14), 1, 0x20, 1, 7, 0, 0, DESTINATION_BLOCK(1)));
    assert_answered(BYTES(RREQ_WITH_BLOCKS(19), 3, 0x80, 1, 0, 7, 1, 8, 0, 10, 9, 0x18, 0, 2, 5, 5,
                          128, 0x20, 1, 1));
}

TEST(it_relays_a_signed_message_with_only_the_mutable_fields_changed)
{
    probe *self = small_router(0);
    /* The metric goes from 2.5 to 3.5, and TLV 5 is an ICV. */
    hear(self, 2,
         BYTES(0, 224, 0xF1, 0, 33, 0, 9, 10, 0, 0, 1, 0, 13, 128, 0x90, 1, 4, 0x40, 0x20, 0, 0, 5,
               0x10, 2, 0xAB, 0xCD, DESTINATION_BLOCK(7)));
    assert_last_frame(self, BYTES(0, 224, 0xF1, 0, 33, 0, 9, 9, 1, 0, 1, 0, 13, 128, 0x90, 1, 4,
                                  0x40, 0x60, 0, 0, 5, 0x10, 2, 0xAB, 0xCD, DESTINATION_BLOCK(7)));
    probe_free(self);
}

TEST(it_refuses_what_it_leaves_out)
{
    sgr_loadng_config configs[6];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults_of(sgr_loadng_ctp());
    }
    configs[1].held_bytes = 64;
    configs[2].rrep_ack_required = true;
    configs[3].metric = SGR_LOADNG_G3;
    configs[4].gateway.rule = SGR_GATEWAY_DDSA;
    configs[5].gateway.copies = 2;
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        assert_int_equal(refused(sgr_loadng_ctp(), &configs[i], 0), i > 0);
    }

    probe *self = started(sgr_loadng_ctp(), &configs[0], ADDRESS(1));
    size_t cursor = 0;
    sgr_route route = {.size = sizeof route};
    uint8_t saved[SGR_SAVED_MAX];
    assert_int_equal(sgr_node_become_root(self->node, 0), SGR_ERR_UNSUPPORTED);
    assert_int_equal(sgr_node_next_route(self->node, 0, &cursor, &route), SGR_ERR_UNSUPPORTED);
    assert_int_equal(sgr_node_save(self->node, saved), 0);
    assert_int_equal(sgr_node_stop(self->node, 0), SGR_OK);
    self->setup.root = true;
    assert_non_null(sgr_setup_problem(&self->setup));
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(a_mixed_line_forms_in_the_papers_count_and_carries_both_ways),
          cmocka_unit_test(two_good_links_beat_one_weak_link),
          cmocka_unit_test(a_relay_repairs_a_broken_link_both_ways),
          cmocka_unit_test(readings_go_to_the_cheapest_root_and_then_to_the_one_that_is_left),
          cmocka_unit_test(its_hello_has_whole_addresses_and_is_split_to_fit),
          cmocka_unit_test(it_reads_every_form_of_rfc_5444),
          cmocka_unit_test(it_relays_a_signed_message_with_only_the_mutable_fields_changed),
          cmocka_unit_test(it_refuses_what_it_leaves_out))
