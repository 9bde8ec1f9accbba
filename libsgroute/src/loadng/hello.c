/* The collection tree's HELLO (CT appendix A.2), a subset of RFC 6130's. It also carries the LQI
 * that each neighbour was heard with, so that a link's cost can cover both directions. */
#include "loadng/message.h"

enum {
    TLV_VALIDITY_TIME = 1,
    TLV_LINK_STATUS = 3,
    TLV_LQI = 224, /* from RFC 5444's experimental range */
    LINK_LOST = 0,
    LINK_SYMMETRIC = 1,
    LINK_HEARD = 2,
    /* Packet header 1, message header 4, validity 6, address block 2, its two TLVs 8. */
    FIXED_OCTETS = 21,
};

static void read_listing(sgr_rfc5444_block block, size_t index, loadng_listing *listing)
{
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&block.tlvs, block.count, &tlv)) {
        sgr_reader value = sgr_rfc5444_value(&tlv, index);
        if (tlv.extension != 0 || value.left != 1) {
            continue;
        }
        uint8_t octet = sgr_read_u8(&value);
        if (tlv.type == TLV_LINK_STATUS) {
            listing->heard = octet == LINK_SYMMETRIC || octet == LINK_HEARD;
        } else if (tlv.type == TLV_LQI) {
            listing->has_lqi = true;
            listing->lqi = octet;
        }
    }
}

loadng_listing sgr_loadng_read_hello(const sgr_rfc5444_message *wire, const uint8_t *address)
{
    loadng_listing listing = {0};
    sgr_reader blocks = wire->blocks;
    sgr_rfc5444_block block;
    while (sgr_rfc5444_next_block(&blocks, wire->address_length, &block)) {
        for (size_t i = 0; i < block.count; i++) {
            uint8_t listed[SGR_MAX_ADDRESS];
            sgr_rfc5444_address(&block, i, listed);
            if (sgr_compare(listed, address, wire->address_length) == 0) {
                read_listing(block, i, &listing);
            }
        }
    }
    return listing;
}

static uint8_t link_status(const sgr_node *node, const sgr_neighbour *neighbour)
{
    if (!sgr_alive(node->now, neighbour->heard_until)) {
        return LINK_LOST;
    }
    return neighbour->symmetric ? LINK_SYMMETRIC : LINK_HEARD;
}

static void write_neighbours(sgr_writer *writer, const sgr_node *node, const sgr_table *neighbours,
                             size_t first, uint8_t count)
{
    const sgr_neighbour *row = sgr_table_at(neighbours, first);
    const sgr_rfc5444_addresses addresses = {
        .first = row->address,
        .stride = neighbours->stride,
        .count = count,
        .length = node->address_length,
    };
    sgr_rfc5444_write_addresses(writer, &addresses);

    static const uint8_t types[] = {TLV_LINK_STATUS, TLV_LQI};
    size_t tlvs = sgr_rfc5444_begin_tlvs(writer);
    for (size_t t = 0; t < SGR_COUNT_OF(types); t++) {
        const sgr_rfc5444_tlv tlv = {
            .type = types[t],
            .flags = SGR_RFC5444_HAS_VALUE | (count > 1 ? SGR_RFC5444_IS_MULTIVALUE : 0),
            .length = count,
        };
        sgr_rfc5444_write_tlv(writer, &tlv);
        for (size_t i = 0; i < count; i++) {
            row = sgr_table_at(neighbours, first + i);
            sgr_write_u8(writer, types[t] == TLV_LQI ? row->lqi_in : link_status(node, row));
        }
    }
    sgr_rfc5444_end_tlvs(writer, tlvs);
}

void sgr_loadng_write_hello(sgr_writer *writer, const sgr_node *node, uint32_t validity_ms,
                            const sgr_table *neighbours, size_t first, uint8_t count)
{
    const sgr_rfc5444_message header = {
        .type = LOADNG_HELLO_TYPE,
        .flags = SGR_RFC5444_HAS_ORIGINATOR,
        .originator = node->address,
        .address_length = node->address_length,
    };
    const uint8_t validity = sgr_rfc5497_code(validity_ms);
    const sgr_rfc5444_tlv tlv = {.type = TLV_VALIDITY_TIME, .length = 1, .value = &validity};

    size_t message = sgr_rfc5444_begin_message(writer, &header);
    size_t tlvs = sgr_rfc5444_begin_tlvs(writer);
    sgr_rfc5444_write_tlv(writer, &tlv);
    sgr_rfc5444_end_tlvs(writer, tlvs);
    if (count > 0) {
        write_neighbours(writer, node, neighbours, first, count);
    }
    sgr_rfc5444_end_message(writer, message);
}

uint8_t sgr_loadng_hello_capacity(size_t octets, uint8_t address_length)
{
    size_t fixed = (size_t)FIXED_OCTETS + address_length;
    size_t count = octets > fixed ? (octets - fixed) / (address_length + 2U) : 0;
    return (uint8_t)sgr_clamp((uint32_t)count, 1, UINT8_MAX);
}
