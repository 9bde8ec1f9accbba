#include "loadng/message.h"

enum {
    TLV_METRIC = 128,
    TLV_FLAGS = 129,
    METRIC_DIMENSIONLESS = 1, /* type extension: an IEEE 754 single */
    TLV_ADDRESS_TYPE = 128,
    ADDRESS_DESTINATION = 0, /* type extensions */
    ADDRESS_UNREACHABLE = 1,
};

/* Metrics cross the wire as floats, but are converted here with integers alone. */
#define FLOAT_FRACTION_BITS 23U
#define FLOAT_LEADING_ONE (UINT32_C(1) << FLOAT_FRACTION_BITS)
#define FLOAT_NEGATIVE_ZERO UINT32_C(0x80000000)
#define FLOAT_INFINITY UINT32_C(0x7F800000)
/* The biased exponent at which a float's 24 significant bits count 128ths: 127 + 23 - 7. */
#define FLOAT_EXPONENT_OF_128THS 143U

static uint32_t float_from_cost(uint32_t cost)
{
    if (cost == 0) {
        return 0;
    }
    uint32_t exponent = FLOAT_EXPONENT_OF_128THS;
    for (; cost < FLOAT_LEADING_ONE; cost <<= 1U) {
        exponent--;
    }
    for (; cost >= 2 * FLOAT_LEADING_ONE; cost >>= 1U) {
        exponent++;
    }
    return exponent << FLOAT_FRACTION_BITS | (cost - FLOAT_LEADING_ONE);
}

/* False for a negative number or a NaN, which would make a path look better as it grows. */
static bool cost_from_float(uint32_t bits, uint32_t *cost)
{
    bits = bits == FLOAT_NEGATIVE_ZERO ? 0 : bits;
    uint32_t exponent = bits >> FLOAT_FRACTION_BITS;
    uint32_t significand = FLOAT_LEADING_ONE | (bits & (FLOAT_LEADING_ONE - 1));
    if (exponent <= FLOAT_EXPONENT_OF_128THS) {
        *cost = significand >> sgr_min(FLOAT_EXPONENT_OF_128THS - exponent, 31);
    } else {
        uint32_t shift = sgr_min(exponent - FLOAT_EXPONENT_OF_128THS, 31);
        *cost = sgr_saturating_mul(significand, UINT32_C(1) << shift);
    }
    return bits <= FLOAT_INFINITY;
}

static uint8_t header_fields(loadng_type type)
{
    switch (type) {
    case LOADNG_RREP_ACK:
        return SGR_RFC5444_HAS_SEQUENCE;
    case LOADNG_RERR:
        return SGR_RFC5444_HAS_ORIGINATOR | SGR_RFC5444_HAS_HOP_LIMIT;
    default:
        return SGR_RFC5444_HAS_ORIGINATOR | SGR_RFC5444_HAS_HOP_LIMIT | SGR_RFC5444_HAS_HOP_COUNT |
               SGR_RFC5444_HAS_SEQUENCE;
    }
}

static bool is_flags(const sgr_rfc5444_tlv *tlv)
{
    return tlv->type == TLV_FLAGS && tlv->extension == 0 && tlv->length > 0;
}

static bool is_known_metric(const sgr_rfc5444_tlv *tlv)
{
    return tlv->type == TLV_METRIC && tlv->extension == METRIC_DIMENSIONLESS && tlv->length == 4;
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
    if (is_flags(tlv)) {
        value[0] &= (uint8_t)~LOADNG_RREP_ACK_REQUIRED;
    }
}

static bool read_message_tlvs(sgr_reader tlvs, loadng_message *message)
{
    unsigned metrics = 0;
    unsigned flags = 0;
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        sgr_reader value = sgr_rfc5444_value(&tlv, 0);
        if (is_flags(&tlv)) {
            flags++;
            message->flags = sgr_read_u8(&value);
        } else if (tlv.type == TLV_METRIC) {
            metrics++;
            uint32_t bits = is_known_metric(&tlv) ? sgr_read_u32(&value) : FLOAT_INFINITY;
            message->has_metric = bits != FLOAT_INFINITY;
            if (!cost_from_float(bits, &message->metric)) {
                return false;
            }
        } else if (tlv.type == SGR_RFC7182_TLV_ICV) {
            message->has_icv = true;
        }
    }
    return metrics <= 1 && flags <= 1;
}

static bool read_addresses(const sgr_rfc5444_message *wire, loadng_message *message)
{
    unsigned destinations = 0;
    unsigned unreachables = 0;
    sgr_reader blocks = wire->blocks;
    sgr_rfc5444_block block;
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_block(&blocks, wire->address_length, &block)) {
        while (sgr_rfc5444_next_tlv(&block.tlvs, block.count, &tlv)) {
            unsigned covered = tlv.last - tlv.first + 1U;
            if (tlv.type == TLV_ADDRESS_TYPE && tlv.extension == ADDRESS_DESTINATION) {
                destinations += covered;
                sgr_rfc5444_address(&block, tlv.first, message->destination);
            } else if (tlv.type == TLV_ADDRESS_TYPE && tlv.extension == ADDRESS_UNREACHABLE) {
                sgr_reader value = sgr_rfc5444_value(&tlv, tlv.first);
                unreachables += covered;
                sgr_rfc5444_address(&block, tlv.first, message->unreachable);
                message->error_code = sgr_read_u8(&value);
            }
        }
    }
    return destinations == 1 && (message->type != LOADNG_RERR || unreachables == 1);
}

bool sgr_loadng_read(const sgr_rfc5444_message *wire, loadng_type type, loadng_message *message)
{
    *message = (loadng_message){
        .type = type,
        .hop_limit = wire->hop_limit,
        .hop_count = wire->hop_count,
        .sequence = wire->sequence,
        .original = wire,
    };
    if (type == LOADNG_HELLO) {
        return true;
    }
    if (wire->originator) {
        memcpy(message->originator, wire->originator, wire->address_length);
    }
    return (wire->flags & header_fields(type)) == header_fields(type) &&
           read_message_tlvs(wire->tlvs, message) && read_addresses(wire, message);
}

/* A relay that counts hops takes the metric out. From a signed message it cannot, so there it
 * writes MAX_DIST, an infinity, which reads as no metric. */
static void write_metric(sgr_writer *writer, sgr_rfc5444_tlv tlv, const loadng_message *message)
{
    if (!message->has_metric && !message->has_icv) {
        return;
    }
    tlv.value = is_known_metric(&tlv) ? NULL : tlv.value;
    sgr_rfc5444_write_tlv(writer, &tlv);
    if (is_known_metric(&tlv)) {
        sgr_write_u32(writer,
                      message->has_metric ? float_from_cost(message->metric) : FLOAT_INFINITY);
    }
}

static void write_flags(sgr_writer *writer, const loadng_message *message)
{
    const sgr_rfc5444_tlv tlv = {.type = TLV_FLAGS, .length = 1, .value = &message->flags};
    sgr_rfc5444_write_tlv(writer, &tlv);
}

static void write_own_tlvs(sgr_writer *writer, const loadng_message *message)
{
    const sgr_rfc5444_tlv metric = {
        .type = TLV_METRIC,
        .flags = SGR_RFC5444_HAS_VALUE,
        .extension = METRIC_DIMENSIONLESS,
        .length = 4,
    };
    write_metric(writer, metric, message);
    if (message->flags || message->type == LOADNG_RREP) {
        write_flags(writer, message);
    }
}

/* Only the mutable fields change (section 6): every other octet keeps its value and its order. */
static void write_relayed_tlvs(sgr_writer *writer, const loadng_message *message)
{
    bool has_flags = false;
    sgr_reader tlvs = message->original->tlvs;
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (tlv.type == TLV_METRIC) {
            write_metric(writer, tlv, message);
            continue;
        }
        sgr_rfc5444_write_tlv(writer, &tlv);
        if (is_flags(&tlv) && !writer->failed) {
            writer->start[writer->length - tlv.length] = message->flags;
            has_flags = true;
        }
    }
    if (message->flags && !has_flags) {
        write_flags(writer, message);
    }
}

static void write_own_addresses(sgr_writer *writer, const loadng_message *message, uint8_t length)
{
    bool is_error = message->type == LOADNG_RERR;
    uint8_t both[2][SGR_MAX_ADDRESS];
    memcpy(both[0], message->destination, sizeof both[0]);
    memcpy(both[1], message->unreachable, sizeof both[1]);
    const sgr_rfc5444_addresses addresses = {
        .first = (const uint8_t *)both,
        .stride = sizeof both[0],
        .count = is_error ? 2 : 1,
        .length = length,
    };
    sgr_rfc5444_write_addresses(writer, &addresses);

    size_t tlvs = sgr_rfc5444_begin_tlvs(writer);
    sgr_rfc5444_tlv tlv = {.type = TLV_ADDRESS_TYPE};
    tlv.flags = is_error ? SGR_RFC5444_HAS_ONE_INDEX : 0;
    sgr_rfc5444_write_tlv(writer, &tlv);
    if (is_error) {
        tlv.extension = ADDRESS_UNREACHABLE;
        tlv.first = 1;
        tlv.length = 1;
        tlv.value = &message->error_code;
        sgr_rfc5444_write_tlv(writer, &tlv);
    }
    sgr_rfc5444_end_tlvs(writer, tlvs);
}

void sgr_loadng_write(sgr_writer *writer, const loadng_message *message, uint8_t wire_type,
                      uint8_t address_length)
{
    const sgr_rfc5444_message *original = message->original;
    const sgr_rfc5444_message header = {
        .type = wire_type,
        .flags = original ? original->flags : header_fields(message->type),
        .originator = message->originator,
        .hop_limit = message->hop_limit,
        .hop_count = message->hop_count,
        .sequence = message->sequence,
        .address_length = address_length,
    };
    size_t mark = sgr_rfc5444_begin_message(writer, &header);
    size_t tlvs = sgr_rfc5444_begin_tlvs(writer);
    if (original) {
        write_relayed_tlvs(writer, message);
        sgr_rfc5444_end_tlvs(writer, tlvs);
        sgr_write_bytes(writer, original->blocks.at, original->blocks.left);
    } else {
        write_own_tlvs(writer, message);
        sgr_rfc5444_end_tlvs(writer, tlvs);
        write_own_addresses(writer, message, address_length);
    }
    sgr_rfc5444_end_message(writer, mark);
}
