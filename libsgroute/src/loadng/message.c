#include "loadng/message.h"

enum {
    TLV_METRIC = 128,
    TLV_FLAGS = 129,
    METRIC_DIMENSIONLESS = 1, /* type extension: an IEEE 754 single */
    METRIC_OCTETS = 4,
    FLAGS_OCTETS = 1,
    FLAGS_TLV_OCTETS = 3 + FLAGS_OCTETS,
    TLV_ADDRESS_TYPE = 128,
    ADDRESS_DESTINATION = 0, /* type extensions */
    ADDRESS_UNREACHABLE = 1,
};

/* The fields that a message may have only once, as a set. RFC 5444's flags for the header's fields
 * fill the gap. */
enum {
    FIELD_NONE = 0,
    FIELD_METRIC = 0x01,
    FIELD_FLAGS = 0x02,
    FIELD_DESTINATION = 0x04,
    FIELD_UNREACHABLE = 0x08,
    HEADER_FIELDS = 0xF0,
    FIELD_KNOWN_METRIC = 0x100 | FIELD_METRIC,
    FIELD_INVALID = 0x200, /* which it may not have even once */
};

static const uint8_t required_fields[LOADNG_HELLO + 1] = {
    [LOADNG_RREQ] = HEADER_FIELDS | FIELD_DESTINATION,
    [LOADNG_RREP] = HEADER_FIELDS | FIELD_DESTINATION,
    [LOADNG_RERR] = SGR_RFC5444_HAS_ORIGINATOR | SGR_RFC5444_HAS_HOP_LIMIT | FIELD_DESTINATION |
                    FIELD_UNREACHABLE,
    [LOADNG_RREP_ACK] = SGR_RFC5444_HAS_SEQUENCE | FIELD_DESTINATION,
};

loadng_type sgr_loadng_kind_of(const loadng_message *message)
{
    if (message->type == LOADNG_RREQ && (message->flags & LOADNG_RREQ_IS_TRIGGER)) {
        return LOADNG_RREQ_TRIGGER;
    }
    if (message->type == LOADNG_RREQ && (message->flags & LOADNG_RREQ_IS_BUILD)) {
        return LOADNG_RREQ_BUILD;
    }
    return message->type;
}

/* Which of a message's fields one of its own TLVs is. */
static unsigned field_of(const sgr_rfc5444_tlv *tlv)
{
    if (tlv->type == TLV_METRIC) {
        bool known = tlv->extension == METRIC_DIMENSIONLESS && tlv->length == METRIC_OCTETS;
        return known ? FIELD_KNOWN_METRIC : FIELD_METRIC;
    }
    return tlv->type == TLV_FLAGS && tlv->extension == 0 && tlv->length > 0 ? FIELD_FLAGS
                                                                            : FIELD_NONE;
}

bool sgr_loadng_can_be_flagged(const loadng_message *message)
{
    sgr_reader tlvs = message->header.tlvs;
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (field_of(&tlv) == FIELD_FLAGS) {
            return true;
        }
    }
    return !message->frame;
}

void sgr_loadng_zero_mutable(const sgr_rfc5444_tlv *tlv, uint8_t *value)
{
    if (tlv->type == TLV_METRIC) {
        memset(value, 0, tlv->length);
    }
}

void sgr_loadng_zero_mutable_in_rrep(const sgr_rfc5444_tlv *tlv, uint8_t *value)
{
    sgr_loadng_zero_mutable(tlv, value);
    if (field_of(tlv) == FIELD_FLAGS) {
        value[0] &= (uint8_t)~LOADNG_RREP_ACK_REQUIRED;
    }
}

/* This and the next return the field that they found. */
static unsigned read_message_tlv(loadng_message *message, const sgr_rfc5444_tlv *tlv)
{
    const uint8_t *value = tlv->value;
    if (message->type == LOADNG_HELLO) {
        return FIELD_NONE;
    }
    unsigned field = field_of(tlv);
    if (field == FIELD_FLAGS) {
        message->flags = value[0];
    } else if (field == FIELD_KNOWN_METRIC) {
        uint32_t bits = (uint32_t)value[0] << 24U | (uint32_t)value[1] << 16U |
                        (uint32_t)value[2] << 8U | value[3];
        if (!sgr_loadng_float_valid(bits)) {
            return FIELD_INVALID;
        }
        message->metric = sgr_loadng_metric_of(bits);
    } else if (tlv->type == SGR_RFC7182_TLV_ICV) {
        message->has_icv = true;
    }
    return field;
}

static unsigned read_address_tlv(loadng_message *message, const sgr_rfc5444_block *block,
                                 const sgr_rfc5444_tlv *tlv, size_t nth, const sgr_node *reader)
{
    uint8_t address[SGR_MAX_ADDRESS];
    sgr_rfc5444_address(block, tlv->first + nth, address);
    uint8_t value = sgr_rfc5444_single_length(tlv) > 0 ? *sgr_rfc5444_value(tlv, nth) : 0;
    if (message->type == LOADNG_HELLO) {
        if (tlv->extension == 0 && sgr_same(reader, address, reader->address)) {
            if (tlv->type == LOADNG_TLV_LINK_STATUS) {
                message->link_status = value;
            } else if (tlv->type == LOADNG_TLV_LQI) {
                message->reported_lqi = value;
            }
        }
        return FIELD_NONE;
    }
    /* The type extension indexes `addresses` and their fields. */
    unsigned last_kind = message->type == LOADNG_RERR ? ADDRESS_UNREACHABLE : ADDRESS_DESTINATION;
    if (tlv->type != TLV_ADDRESS_TYPE || tlv->extension > last_kind) {
        return FIELD_NONE;
    }
    if (tlv->extension == ADDRESS_UNREACHABLE) {
        message->error_code = value;
    }
    sgr_copy_address(reader, message->addresses[tlv->extension], address);
    return (unsigned)FIELD_DESTINATION << tlv->extension;
}

/* The message's own TLVs are walked as if they followed a block of no addresses. */
bool sgr_loadng_read(loadng_message *message, const sgr_node *reader)
{
    unsigned found = message->header.flags | (unsigned)FIELD_INVALID;
    message->metric = LOADNG_NO_METRIC;
    sgr_reader blocks = message->header.blocks;
    sgr_rfc5444_block block;
    block.count = 0;
    block.tlvs = message->header.tlvs;
    do {
        sgr_rfc5444_tlv tlv;
        while (sgr_rfc5444_next_tlv(&block.tlvs, block.count, &tlv)) {
            size_t nth = 0;
            do {
                unsigned field = block.count > 0
                                     ? read_address_tlv(message, &block, &tlv, nth, reader)
                                     : read_message_tlv(message, &tlv);
                if (found & field) {
                    return false;
                }
                found |= field;
            } while (++nth < tlv.count);
        }
        if (block.tlvs.failed) {
            return false;
        }
    } while (sgr_rfc5444_next_block(&blocks, message->header.address_length, &block));
    return !blocks.failed && (required_fields[message->type] & ~found) == 0;
}

static uint8_t address_length(const sgr_rfc5444_message *header)
{
    return SGR_ADDRESS_OCTETS(header->address_length);
}

/* RFC 5444 section 5.2, from the originator on. Like the others named `put`, it writes at `out`
 * and returns the end; sgr_loadng_write() has made sure of the room. */
static uint8_t *put_header_fields(uint8_t *out, const sgr_rfc5444_message *header, unsigned flags)
{
    if (flags & SGR_RFC5444_HAS_ORIGINATOR) {
        out = sgr_put_bytes(out, header->originator, address_length(header));
    }
    if (flags & SGR_RFC5444_HAS_HOP_LIMIT) {
        *out++ = header->hop_limit;
    }
    if (flags & SGR_RFC5444_HAS_HOP_COUNT) {
        *out++ = header->hop_count;
    }
    return (flags & SGR_RFC5444_HAS_SEQUENCE) ? sgr_put_u16(out, header->sequence) : out;
}

/* What a new message is written from. The two for addresses are whole TLV blocks. */
/* clang-format off */
static const uint8_t message_tlvs[] = {
    TLV_METRIC, SGR_RFC5444_HAS_EXTENSION | SGR_RFC5444_HAS_VALUE, METRIC_DIMENSIONLESS,
        METRIC_OCTETS, 0, 0, 0, 0,
    TLV_FLAGS, SGR_RFC5444_HAS_VALUE, FLAGS_OCTETS, 0,
};
static const uint8_t destination_tlvs[] = {
    0, 2,
    TLV_ADDRESS_TYPE, 0,
};
static const uint8_t error_tlvs[] = {
    0, 9,
    TLV_ADDRESS_TYPE, SGR_RFC5444_HAS_ONE_INDEX, 0,
    TLV_ADDRESS_TYPE, SGR_RFC5444_HAS_EXTENSION | SGR_RFC5444_HAS_ONE_INDEX | SGR_RFC5444_HAS_VALUE,
        ADDRESS_UNREACHABLE, 1, 1, LOADNG_ERROR_NO_ROUTE,
};
/* clang-format on */

/* Only the mutable fields change (section 6): every other octet keeps its value and its order.
 * A relay that counts hops takes the metric out. From a signed message it cannot, so there it
 * writes MAX_DIST, an infinity, which reads as no metric. */
static uint8_t *put_tlvs(uint8_t *out, const loadng_message *message)
{
    sgr_reader tlvs = message->header.tlvs;
    if (!tlvs.at) {
        bool has_flags = message->flags || message->type == LOADNG_RREP;
        tlvs.at = message_tlvs;
        tlvs.left = sizeof message_tlvs - (has_flags ? 0 : FLAGS_TLV_OCTETS);
    }
    sgr_rfc5444_tlv tlv;
    for (const uint8_t *start = tlvs.at; sgr_rfc5444_next_tlv(&tlvs, 0, &tlv); start = tlvs.at) {
        unsigned field = field_of(&tlv);
        if ((field & FIELD_METRIC) && message->metric == LOADNG_NO_METRIC && !message->has_icv) {
            continue;
        }
        out = sgr_put_bytes(out, start, (size_t)(tlvs.at - start));
        if (field == FIELD_FLAGS) {
            *(out - tlv.length) = message->flags;
        } else if (field == FIELD_KNOWN_METRIC) {
            uint32_t bits = sgr_loadng_float_of(message->metric);
            sgr_put_u16(sgr_put_u16(out - METRIC_OCTETS, bits >> 16U), bits);
        }
    }
    return out;
}

static uint8_t *put_blocks(uint8_t *out, const loadng_message *message)
{
    const sgr_rfc5444_message *header = &message->header;
    if (header->blocks.at) {
        return sgr_put_bytes(out, header->blocks.at, header->blocks.left);
    }
    bool is_error = message->type == LOADNG_RERR;
    *out++ = is_error ? 2 : 1; /* addresses */
    *out++ = 0;                /* flags */
    out = sgr_put_bytes(out, message->destination, address_length(header));
    if (!is_error) {
        return sgr_put_bytes(out, destination_tlvs, sizeof destination_tlvs);
    }
    out = sgr_put_bytes(out, message->unreachable, address_length(header));
    return sgr_put_bytes(out, error_tlvs, sizeof error_tlvs);
}

size_t sgr_loadng_write(const loadng_message *message, uint8_t packet[LOADNG_MAX_PACKET])
{
    const sgr_rfc5444_message *header = &message->header;
    if (header->tlvs.left + header->blocks.left > LOADNG_MAX_BODY) {
        return 0;
    }
    packet[0] = 0; /* the packet header, with no optional field */
    uint8_t *start = packet + 1;
    start[0] = header->type;
    unsigned flags = header->flags | (required_fields[message->type] & (unsigned)HEADER_FIELDS);
    start[1] = (uint8_t)(flags | (address_length(header) - 1U));
    uint8_t *tlvs = put_header_fields(start + 4, header, flags) + 2;
    uint8_t *blocks = put_tlvs(tlvs, message);
    sgr_put_u16(tlvs - 2, (uint32_t)(blocks - tlvs));
    uint8_t *end = put_blocks(blocks, message);
    sgr_put_u16(start + 2, (uint32_t)(end - start));
    return (size_t)(end - packet);
}

/* A new message has at most one address block, which is written again in its shortest form. */
size_t sgr_loadng_write_compressed(const loadng_message *message, uint8_t packet[LOADNG_MAX_PACKET])
{
    size_t length = sgr_loadng_write(message, packet);
    sgr_reader messages = sgr_reader_of(packet + 1, length - 1);
    sgr_rfc5444_message header;
    if (message->frame || length == 0 || !sgr_rfc5444_next_message(&messages, &header)) {
        return length;
    }
    size_t kept = length - header.blocks.left;
    uint8_t whole[LOADNG_MAX_BODY];
    sgr_reader blocks = sgr_reader_of(memcpy(whole, packet + kept, length - kept), length - kept);
    sgr_writer writer = {.start = packet, .capacity = length, .length = kept};
    sgr_rfc5444_block block;
    if (sgr_rfc5444_next_block(&blocks, header.address_length, &block)) {
        sgr_rfc5444_write_addresses(&writer, block.mids, block.count, block.address_length);
        sgr_write_u16(&writer, (uint16_t)block.tlvs.left);
        sgr_write_bytes(&writer, block.tlvs.at, block.tlvs.left);
    }
    sgr_rfc5444_end_message(&writer, 1);
    return writer.length;
}
