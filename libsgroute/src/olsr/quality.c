/* Link quality: losses counted from packet and probe numbers, and the costs that follow. */
#include "cost/link.h"
#include "olsr/router.h"

enum {
    RESTART_GAP = 256, /* a longer jump in a neighbour's numbers means that it restarted */
    LQI_SAMPLES = 16,  /* the weight of the first packet's signal quality */
};

/* Unsigned, because a full LQ times this overflows a 16-bit int. */
#define TO_RATIO (SGR_RATIO_ONE / OLSR_LQ_FULL)

static mara_choice mara_choice_of(const olsr *self, const olsr_quality *quality)
{
    uint8_t report = quality->probes_out;
    if (report == 0) {
        /* No probe has been reported, but ordinary packets go at the slowest rate. */
        report = sgr_mara_report((const uint16_t[MARA_RATES]){(uint16_t)(quality->nlq * TO_RATIO)});
    }
    return self->mara_choices[report];
}

static uint16_t link_cost(uint32_t cost)
{
    return cost == SGR_COST_INFINITE ? OLSR_UNUSABLE : (uint16_t)sgr_min(cost, OLSR_UNUSABLE - 1);
}

uint16_t sgr_olsr_measured_cost(const olsr *self, olsr_quality quality)
{
    if (self->config.metric == SGR_OLSR_MARA) {
        return link_cost(sgr_cost_etx(mara_choice_of(self, &quality).goodput,
                                      (uint16_t)(quality.lq * TO_RATIO)));
    }
    return link_cost(
        sgr_cost_etx((uint16_t)(quality.nlq * TO_RATIO), (uint16_t)(quality.lq * TO_RATIO)));
}

olsr_entry sgr_olsr_entry_of(const olsr *self, const olsr_link *link)
{
    return (olsr_entry){
        .address = sgr_olsr_u32(link->address),
        .quality = link->quality,
        .has_quality = self->config.metric != SGR_OLSR_HOPS,
    };
}

static void add_sample(const olsr *self, olsr_estimate *estimate, bool arrived)
{
    if (estimate->samples < self->config.quality_window) {
        estimate->samples++;
    }
    uint32_t ratio = estimate->ratio;
    estimate->ratio = (uint16_t)(arrived ? ratio + ((SGR_RATIO_ONE - ratio) / estimate->samples)
                                         : ratio - (ratio / estimate->samples));
}

static uint8_t lq_of(const olsr_estimate *estimate)
{
    return (uint8_t)sgr_max(((uint32_t)estimate->ratio + (TO_RATIO / 2)) / TO_RATIO, 1);
}

void sgr_olsr_start_quality(const olsr *self, olsr_link *link, uint8_t lqi, uint16_t sequence)
{
    link->packets.ratio = sgr_cost_delivery(lqi, self->config.weak_lqi);
    link->packets.samples = (uint8_t)sgr_min(LQI_SAMPLES, self->config.quality_window);
    link->packet_sequence = sequence;
    link->quality.lq = lq_of(&link->packets);
    link->cost = OLSR_UNUSABLE;
}

/* Section 14.3 */
void sgr_olsr_count_packet(const olsr *self, olsr_link *link, uint16_t sequence)
{
    uint16_t gap = (uint16_t)(sequence - link->packet_sequence);
    /* A repeat, or a packet that was overtaken, is no new sample. */
    if (gap == 0 || gap > UINT16_MAX - 8) {
        return;
    }
    for (uint32_t lost = link->missed + 1U; gap <= RESTART_GAP && lost < gap; lost++) {
        add_sample(self, &link->packets, false);
    }
    add_sample(self, &link->packets, true);
    link->packet_sequence = sequence;
    link->missed = 0;
    link->packet_due = self->node.now + (sgr_ms(link->hello_interval_ms) * 3 / 2);
}

void sgr_olsr_count_silence(const olsr *self, olsr_link *link)
{
    for (; link->packet_due < self->node.now && link->missed < UINT8_MAX; link->missed++) {
        add_sample(self, &link->packets, false);
        link->packet_due += sgr_ms(link->hello_interval_ms);
    }
}

/* Probes take the rates in turn, so a number tells the rate of each one that was missed. */
void sgr_olsr_count_probe(const olsr *self, olsr_link *link, uint16_t number)
{
    uint16_t gap = (uint16_t)(number - link->probe_number);
    if (link->probed && gap == 0) {
        return;
    }
    for (uint16_t back = 1; link->probed && gap <= RESTART_GAP && back < gap; back++) {
        add_sample(self, &link->probes[(uint16_t)(number - back) % MARA_RATES], false);
    }
    add_sample(self, &link->probes[number % MARA_RATES], true);
    link->probe_number = number;
    link->probed = true;
}

static void set_quality(olsr *self, olsr_link *link, olsr_quality quality)
{
    if (link->cost != OLSR_UNUSABLE && memcmp(&quality, &link->quality, sizeof quality) == 0) {
        return;
    }
    link->quality = quality;
    if (self->config.metric == SGR_OLSR_MARA) {
        link->rate = mara_choice_of(self, &quality).rate;
    }
    const olsr_entry entry = sgr_olsr_entry_of(self, link);
    uint16_t cost = sgr_olsr_entry_cost(self, &entry);
    if (cost != link->cost) {
        link->cost = cost;
        sgr_olsr_links_changed(self);
    }
}

/* Holding a value until it is an eighth out keeps routes steady and most messages unchanged. */
void sgr_olsr_publish_quality(olsr *self, olsr_link *link)
{
    olsr_quality quality = link->quality;
    uint8_t lq = lq_of(&link->packets);
    uint32_t high = sgr_max(lq, quality.lq);
    if (lq == OLSR_LQ_FULL || high - sgr_min(lq, quality.lq) > high / 8) {
        quality.lq = lq;
    }
    if (self->config.metric == SGR_OLSR_MARA) {
        uint16_t ratios[MARA_RATES];
        for (size_t rate = 0; rate < MARA_RATES; rate++) {
            ratios[rate] = link->probes[rate].ratio;
        }
        uint8_t report = sgr_mara_report(ratios);
        if (report == UINT8_MAX || sgr_mara_reports_differ(report, quality.probes_in)) {
            quality.probes_in = report;
        }
    }
    set_quality(self, link, quality);
}

void sgr_olsr_learn_quality(olsr *self, olsr_link *link, const olsr_entry *mention)
{
    olsr_quality quality = link->quality;
    /* A neighbour that measures nothing is taken to hear as well as it is heard. */
    quality.nlq = mention->has_quality ? mention->quality.lq : quality.lq;
    quality.probes_out = self->config.metric == SGR_OLSR_MARA ? mention->quality.probes_in : 0;
    set_quality(self, link, quality);
}

void sgr_olsr_start_mara(olsr *self)
{
    for (size_t report = 0; report < MARA_REPORTS; report++) {
        self->mara_choices[report] = sgr_mara_choose((uint8_t)report, self->config.snr_deviation);
    }
    sgr_timer_start(&self->node, &self->probe,
                    sgr_jitter(&self->node, 0, self->config.hello_interval_ms));
}

void sgr_olsr_send_probe(olsr *self)
{
    olsr_pace pace =
        sgr_olsr_pace(self, self->config.hello_interval_ms, self->config.neighbour_hold_ms);
    uint32_t gap_ms = pace.interval_ms / MARA_RATES;
    sgr_timer_start(&self->node, &self->probe,
                    sgr_jitter(&self->node, gap_ms - (gap_ms / 4), gap_ms));

    sgr_writer draft = sgr_olsr_draft(self, OLSR_PROBE, pace.hold_ms);
    sgr_olsr_write_body_number(&draft, ++self->probe_number);
    while (draft.length + 4 <= sgr_min(self->config.probe_bytes, self->node.mtu)) {
        sgr_write_u32(&draft, 0);
    }
    sgr_olsr_end_part(&draft, OLSR_PACKET_HEADER);
    /* It repeats the last packet number: a fast probe that is lost says nothing of slow packets. */
    sgr_olsr_end_packet(&draft, self->packet_sequence);
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = SGR_FRAME_CONTROL,
        .data = draft.start,
        .length = draft.length,
        .rate_kbps = sgr_mara_rate_kbps(self->probe_number % MARA_RATES),
        .message = OLSR_FRAME_PROBE,
    };
    sgr_transmit(&self->node, &frame);
}
