/* Telling the neighbours who is heard (CT section 9.1 and appendix A.2). */
#include "loadng/router.h"

enum {
    TLV_HEAD_OCTETS = 3,
    /* Packet header 1, message header 4, validity 6, address block 2, its two TLVs 8. */
    FIXED_OCTETS = 21,
};

/* One HELLO serves the triggers of all roots that arrive while it waits. */
void sgr_loadng_schedule_hello(loadng *self)
{
    if (!self->hello_due) {
        sgr_timer_start(&self->node, &self->hello_due,
                        sgr_jitter(&self->node, self->config.hello_min_jitter_ms,
                                   self->config.hello_max_jitter_ms));
    }
}

static uint8_t link_status(const sgr_node *node, const sgr_neighbour *neighbour)
{
    if (!sgr_current(node, neighbour->heard_until)) {
        return LOADNG_LINK_LOST;
    }
    return neighbour->symmetric ? LOADNG_LINK_SYMMETRIC : LOADNG_LINK_HEARD;
}

/* An address block of `count` neighbours from row `first` on, and two TLVs that each have an octet
 * for every one. Returns the end. */
static uint8_t *put_neighbours(uint8_t *out, const loadng *self, size_t first, uint32_t count)
{
    const sgr_node *node = &self->node;
    uint8_t *addresses = sgr_put_u16(out, count << 8U); /* and no flags */
    uint8_t *statuses = sgr_put_u16(addresses + ((size_t)count * sgr_address_length(node)),
                                    2 * (TLV_HEAD_OCTETS + count));
    uint32_t flags = SGR_RFC5444_HAS_VALUE | (count > 1 ? SGR_RFC5444_IS_MULTIVALUE : 0U);
    *statuses++ = LOADNG_TLV_LINK_STATUS;
    statuses = sgr_put_u16(statuses, flags << 8U | count);
    uint8_t *lqis = statuses + count;
    *lqis++ = LOADNG_TLV_LQI;
    lqis = sgr_put_u16(lqis, flags << 8U | count);
    for (size_t i = 0; i < count; i++) {
        const sgr_neighbour *row = sgr_table_at(&self->neighbours, first + i);
        sgr_copy_address(node, addresses + (i * sgr_address_length(node)), row->address);
        statuses[i] = link_status(node, row);
        lqis[i] = row->lqi_in;
    }
    return lqis + count;
}

static void send_hello(loadng *self, size_t first, uint32_t count)
{
    uint8_t block[LOADNG_MAX_BODY];
    const uint8_t validity[] = {LOADNG_TLV_VALIDITY_TIME, SGR_RFC5444_HAS_VALUE, 1,
                                sgr_rfc5497_code(self->config.link_hold_ms)};
    loadng_message hello;
    sgr_loadng_compose(self, &hello, LOADNG_HELLO, self->node.address);
    hello.header.flags = SGR_RFC5444_HAS_ORIGINATOR;
    hello.header.tlvs.at = validity;
    hello.header.tlvs.left = sizeof validity;
    hello.header.blocks.at = block;
    if (count > 0) {
        hello.header.blocks.left = (size_t)(put_neighbours(block, self, first, count) - block);
    }
    sgr_loadng_transmit(self, NULL, &hello);
}

/* A list too long for one frame goes out in several. The least MTU has room for one neighbour. */
void sgr_loadng_hello_tick(loadng *self)
{
    sgr_node *node = &self->node;
    if (!sgr_timer_due(node, &self->hello_due)) {
        return;
    }
    uint32_t room = sgr_min(node->mtu, LOADNG_MAX_BODY) - self->signature_octets - FIXED_OCTETS -
                    sgr_address_length(node);
    uint32_t most = room / (sgr_address_length(node) + 2U);
    uint32_t first = 0;
    do {
        send_hello(self, first, sgr_min(self->neighbours.count - first, most));
        first += most;
    } while (first < self->neighbours.count);
}
