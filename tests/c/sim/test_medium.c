#include "check.h"

#include "core/bytes.h"
#include "sim/medium.h"

#include <math.h>

#define assert_near(value, expected, within) \
    assert_true(fabs((double)(value) - (expected)) <= (within))

enum {
    STATIONS = 12
};

static const char *const shared_media[] = {"802.11b", "802.15.4", "g3-cenelec-a", "g3-fcc",
                                           "plc-bus"};

typedef struct bench {
    sgr_medium *medium;
    sgr_time now;
    sgr_time received_at;
    unsigned received[STATIONS];
    unsigned ended[SGR_LOSS_DUPLICATE + 1];
    unsigned depleted;
    uint8_t attempts;
    uint8_t lqi;
    bool saturated; /* each frame is followed by another */
} bench;

static void on_received(void *context, uint32_t index, const sgr_transfer *transfer, uint8_t lqi)
{
    bench *self = context;
    assert_true(transfer->target == index || transfer->target == SGR_STATION_ALL);
    self->received[index]++;
    self->received_at = self->now;
    self->lqi = lqi;
}

static sgr_loss send(bench *self, uint32_t source, uint32_t target, uint32_t octets)
{
    const sgr_transfer transfer = {.source = source, .target = target, .octets = octets};
    return sgr_medium_transmit(self->medium, self->now, &transfer, NULL, 0);
}

static void on_sent(void *context, const sgr_transfer *transfer, const sgr_outcome *outcome)
{
    bench *self = context;
    self->ended[outcome->loss]++;
    self->attempts = outcome->attempts;
    if (self->saturated) {
        send(self, transfer->source, transfer->target, transfer->octets);
    }
}

static void on_depleted(void *context, uint32_t index)
{
    ((bench *)context)->depleted += index + 1;
}

static void set_up(bench *self, const sgr_profile *profile)
{
    const sgr_medium_user user = {NULL, on_received, on_sent, on_depleted, .context = self};
    *self = (bench){.now = 1000000};
    self->medium = sgr_medium_new(profile, STATIONS, 1, &user);
}

static void link_one_way(bench *self, uint32_t source, uint32_t target, float snr_db, float pdr)
{
    const sgr_link_spec link = {source, target, snr_db, pdr, 0};
    assert_true(sgr_medium_set_link(self->medium, &link));
}

static void join(bench *self, uint32_t one, uint32_t other, float snr_db)
{
    link_one_way(self, one, other, snr_db, 1);
    link_one_way(self, other, one, snr_db, 1);
}

static void run_for(bench *self, double seconds)
{
    sgr_time until = self->now + (sgr_time)(seconds * 1e6);
    while (sgr_medium_deadline(self->medium) < until) {
        assert_true(sgr_medium_deadline(self->medium) >= self->now);
        self->now = sgr_medium_deadline(self->medium);
        sgr_medium_step(self->medium);
    }
    self->now = until;
}

static sgr_station_totals totals(const bench *self, uint32_t index)
{
    return sgr_medium_totals(self->medium, self->now, index);
}

TEST(ideal_takes_a_millisecond_and_loses_by_pdr_alone)
{
    bench self;
    set_up(&self, sgr_profile_find("ideal"));
    link_one_way(&self, 0, 1, NAN, 0.7F);
    link_one_way(&self, 2, 1, NAN, 1);
    send(&self, 2, SGR_STATION_ALL, 2000);
    run_for(&self, 1);
    assert_int_equal(self.received_at, 1001000);
    for (int i = 0; i < 10000; i++) {
        send(&self, 0, SGR_STATION_ALL, 10);
        send(&self, 2, SGR_STATION_ALL, 10);
        run_for(&self, 0.002);
    }
    assert_near(self.received[1] - 10001, 7000, 4 * sqrt(10000 * 0.7 * 0.3));
    assert_int_equal(totals(&self, 1).collisions, 0);
    sgr_medium_free(self.medium);
}

TEST(a_one_way_link_delivers_once_and_is_never_acknowledged)
{
    for (size_t i = 0; sgr_profile_at(i); i++) {
        sgr_profile profile = *sgr_profile_at(i);
        profile.settings.tone_map_ttl_s = 0;
        bench self;
        set_up(&self, &profile);
        link_one_way(&self, 0, 1, 40, 1);
        send(&self, 0, 1, 50);
        run_for(&self, 600);
        assert_int_equal(self.received[1], 1);
        assert_int_equal(self.lqi, 200);
        assert_int_equal(self.ended[SGR_LOSS_NO_ACK], 1);
        assert_int_equal(self.attempts, profile.settings.retries + 1);
        assert_int_equal(totals(&self, 0).frames + totals(&self, 1).frames, 2 * self.attempts);
        sgr_medium_free(self.medium);
    }
}

static unsigned broadcast_together(const char *medium, bool hidden, float second_snr_db)
{
    bench self;
    set_up(&self, sgr_profile_find(medium));
    join(&self, 0, 1, 40);
    join(&self, 2, 1, second_snr_db);
    if (!hidden) {
        join(&self, 0, 2, 40);
    }
    for (int i = 0; i < 100; i++) {
        send(&self, 0, SGR_STATION_ALL, 100);
        while (totals(&self, 0).frames == (unsigned)i) {
            run_for(&self, 0.0003);
        }
        run_for(&self, 0.0003);
        send(&self, 2, SGR_STATION_ALL, 100);
        run_for(&self, 10);
    }
    unsigned received = self.received[1];
    assert_true(received + totals(&self, 1).collisions + self.ended[SGR_LOSS_CHANNEL_BUSY] == 200);
    sgr_medium_free(self.medium);
    return received;
}

TEST(neighbours_defer_but_hidden_terminals_collide_unless_one_is_far_stronger)
{
    for (size_t i = 0; i < SGR_COUNT_OF(shared_media); i++) {
        assert_in_range(broadcast_together(shared_media[i], false, 40), 198, 200);
        assert_in_range(broadcast_together(shared_media[i], true, 50), 0, 2);
        assert_int_equal(broadcast_together(shared_media[i], true, 15), 100);
    }
}

/* Bianchi, "Performance analysis of the IEEE 802.11 distributed coordination function" (2000),
 * with W = 32 and m = 5. */
static double bianchi_frames_per_second(unsigned senders, double data_us, double ack_us)
{
    double tau = 0.05;
    for (int i = 0; i < 1000; i++) {
        double p = 1 - pow(1 - tau, senders - 1);
        double next = 2 * (1 - (2 * p)) / (((1 - (2 * p)) * 33) + (p * 32 * (1 - pow(2 * p, 5))));
        tau = (tau + next) / 2;
    }
    double idle = pow(1 - tau, senders);
    double success = senders * tau * pow(1 - tau, senders - 1);
    double busy_us = data_us + 10 + ack_us + 50;
    return 1e6 * success / ((idle * 20) + ((1 - idle) * busy_us));
}

TEST(saturated_wifi_matches_bianchis_model)
{
    for (uint32_t senders = 1; senders < STATIONS; senders += 5) {
        bench self;
        set_up(&self, sgr_profile_find("802.11b"));
        self.saturated = true;
        for (uint32_t i = 1; i <= senders; i++) {
            for (uint32_t other = 0; other < i; other++) {
                join(&self, i, other, 40);
            }
            send(&self, i, 0, 1064);
        }
        run_for(&self, 10);
        double expected = 10 * bianchi_frames_per_second(senders, 192 + 800, 192 + 56);
        assert_near(self.received[0], expected, 0.03 * expected);
        sgr_medium_free(self.medium);
    }
}

TEST(a_tone_map_exchange_chooses_each_directions_modulation)
{
    bench self;
    set_up(&self, sgr_profile_find("g3-cenelec-a"));
    link_one_way(&self, 0, 1, 30, 1);
    link_one_way(&self, 1, 0, 10, 1);
    sgr_link link = {0};
    sgr_medium_link(self.medium, 0, 1, &link);
    assert_false(link.inbound.known || link.outbound.known);

    /* 100 octets make 124 on the line: 238 robust symbols, rounded to 240, or 24 of D8PSK. */
    const double airtimes_ms[] = {6.08 + (253 * 0.695), 6.08 + (37 * 0.695)};
    for (size_t i = 0; i < 2; i++) {
        sgr_time started = self.now;
        send(&self, 0, 1, 100);
        run_for(&self, 5);
        double waited_ms = ((double)(self.received_at - started) / 1e3) - airtimes_ms[i];
        assert_near(waited_ms, 5.56 + (11.5 * 1.39), 3.51 * 1.39);
    }
    sgr_medium_link(self.medium, 0, 1, &link);
    assert_int_equal(link.outbound.modulation, SGR_MODULATION_8PSK);
    assert_int_equal(link.outbound.lqi, 160);
    assert_int_equal(link.inbound.modulation, SGR_MODULATION_BPSK);
    assert_int_equal(link.inbound.lqi, 80);
    sgr_medium_free(self.medium);
}

TEST(a_broadcast_needs_all_its_pieces_but_a_unicast_retries_each)
{
    bench self;
    set_up(&self, sgr_profile_find("802.15.4"));
    link_one_way(&self, 0, 1, NAN, 0.9F);
    link_one_way(&self, 0, 2, NAN, 0.9F);
    link_one_way(&self, 2, 0, NAN, 1);
    for (int i = 0; i < 2000; i++) {
        send(&self, 0, i % 2 ? 2 : SGR_STATION_ALL, 512);
        run_for(&self, 1);
    }
    double whole = 1000 * pow(0.9, 5);
    assert_near(self.received[1], whole, 62);
    assert_near(self.received[2], whole + 1000, 62);
    sgr_medium_free(self.medium);
}

TEST(the_bus_stops_at_a_collision_and_then_delivers_both)
{
    bench self;
    set_up(&self, sgr_profile_find("plc-bus"));
    join(&self, 0, 1, 40);
    join(&self, 1, 2, 40);
    join(&self, 0, 2, 40);
    send(&self, 0, SGR_STATION_ALL, 1000);
    send(&self, 2, SGR_STATION_ALL, 1000);
    run_for(&self, 60);
    assert_int_equal(self.received[1], 2);
    assert_true(totals(&self, 1).collisions >= 2);
    /* Two whole frames take 6.7 s, so a third cannot have gone out whole. */
    assert_true(self.received_at < 1000000 + 10000000);
    sgr_medium_free(self.medium);
}

TEST(a_queue_is_finite_and_comes_back_when_the_power_goes)
{
    bench self;
    set_up(&self, sgr_profile_find("g3-cenelec-a"));
    join(&self, 0, 1, 40);
    for (int i = 0; i < 32; i++) {
        assert_int_equal(send(&self, 0, 1, 100), SGR_LOSS_NONE);
    }
    assert_int_equal(send(&self, 0, 1, 100), SGR_LOSS_QUEUE_FULL);
    run_for(&self, 0.1);
    assert_near(totals(&self, 0).queue_frame_seconds, 3.2, 1e-9);
    sgr_medium_set_up(self.medium, self.now, 0, false);
    assert_int_equal(send(&self, 0, 1, 100), SGR_LOSS_NODE_DOWN);
    run_for(&self, 10);
    assert_int_equal(self.ended[SGR_LOSS_NODE_DOWN], 32);
    assert_int_equal(self.received[1], 0);
    send(&self, 1, SGR_STATION_ALL, 10);
    run_for(&self, 10);
    assert_int_equal(self.ended[SGR_LOSS_NONE], 1);
    sgr_medium_free(self.medium);
}

/* Alishahi et al., equations 17 and 18, for 127 octets that take 4,256 us. */
TEST(wifi_drops_the_frames_that_outlive_their_queue)
{
    bench self;
    set_up(&self, sgr_profile_find("802.11b"));
    join(&self, 0, 1, 30);
    for (int i = 0; i < 100; i++) {
        send(&self, 1, SGR_STATION_ALL, 1214);
    }
    run_for(&self, 2);
    /* 1,250 octets at 1 Mbit/s, the preamble, DIFS and a mean back-off take 10,552 us, so the
     * 48th frame begins at 496 ms and the 49th would at 506. */
    assert_int_equal(self.received[0], 48);
    assert_int_equal(self.ended[SGR_LOSS_TIMEOUT], 52);
    sgr_medium_free(self.medium);
}

TEST(energy_is_power_times_airtime)
{
    sgr_profile profile = *sgr_profile_find("802.15.4");
    profile.settings.transmit_circuit_w = 1;
    profile.settings.transmit_output_w = 2;
    profile.settings.amplifier_efficiency = 0.5;
    profile.settings.receive_circuit_w = 3;
    bench self;
    set_up(&self, &profile);
    join(&self, 0, 1, 40);
    sgr_medium_set_battery(self.medium, 1, 1.5 * 3 * 4256e-6);
    for (unsigned frames = 1; frames <= 3; frames++) {
        send(&self, 0, SGR_STATION_ALL, 116);
        run_for(&self, 1);
        assert_near(totals(&self, 0).energy_j, frames * 5 * 4256e-6, 1e-12);
        assert_near(totals(&self, 1).energy_j, frames * 3 * 4256e-6, 1e-12);
        sgr_status status;
        sgr_medium_status(self.medium, 1, &status);
        assert_near(status.energy, frames == 1 ? 65535 / 3.0 : 0, 1);
        assert_int_equal(self.depleted, frames == 1 ? 0 : 2);
    }
    sgr_medium_free(self.medium);
}

TEST(noise_holds_for_a_period_and_then_changes)
{
    sgr_profile profile = *sgr_profile_find("g3-fcc");
    profile.settings.noise_swing_db = 4;
    profile.settings.noise_period_s = 100;
    bench self;
    set_up(&self, &profile);
    join(&self, 0, 1, 25);
    double squares = 0;
    for (int period = 0; period < 1000; period++) {
        send(&self, 1, SGR_STATION_ALL, 10);
        run_for(&self, 50);
        uint8_t first = self.lqi;
        send(&self, 1, SGR_STATION_ALL, 10);
        run_for(&self, 50);
        assert_int_equal(self.lqi, first);
        squares += pow((first / 4.0) - 10 - 25, 2);
    }
    assert_near(sqrt(squares / 1000), 4, 0.36);
    sgr_medium_free(self.medium);
}

RUN_TESTS(
    cmocka_unit_test(ideal_takes_a_millisecond_and_loses_by_pdr_alone),
    cmocka_unit_test(a_one_way_link_delivers_once_and_is_never_acknowledged),
    cmocka_unit_test(neighbours_defer_but_hidden_terminals_collide_unless_one_is_far_stronger),
    cmocka_unit_test(saturated_wifi_matches_bianchis_model),
    cmocka_unit_test(a_tone_map_exchange_chooses_each_directions_modulation),
    cmocka_unit_test(a_broadcast_needs_all_its_pieces_but_a_unicast_retries_each),
    cmocka_unit_test(the_bus_stops_at_a_collision_and_then_delivers_both),
    cmocka_unit_test(a_queue_is_finite_and_comes_back_when_the_power_goes),
    cmocka_unit_test(wifi_drops_the_frames_that_outlive_their_queue),
    cmocka_unit_test(energy_is_power_times_airtime),
    cmocka_unit_test(noise_holds_for_a_period_and_then_changes))
