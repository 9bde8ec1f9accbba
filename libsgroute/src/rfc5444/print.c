/* RFC 5444 packets for display, with the RFC's field names. */
#include "rfc5444/print.h"

#include "rfc5444/rfc5444.h"

static void print_optional(sgr_printer *out, const char *name, bool present, int64_t value)
{
    if (present) {
        out->number(out, name, value);
    } else {
        out->absent(out, name);
    }
}

static void print_tlvs(sgr_printer *out, sgr_reader tlvs, unsigned addresses)
{
    sgr_rfc5444_tlv tlv;
    out->open_list(out, "tlvs");
    while (sgr_rfc5444_next_tlv(&tlvs, addresses, &tlv)) {
        out->open_object(out, NULL);
        out->number(out, "type", tlv.type);
        out->number(out, "type_ext", tlv.extension);
        if (addresses > 0) {
            out->number(out, "index_start", tlv.first);
            out->number(out, "index_stop", tlv.first + tlv.count - 1);
            out->flag(out, "multivalue", tlv.flags & SGR_RFC5444_IS_MULTIVALUE);
        }
        if (tlv.value) {
            out->bytes(out, "value", tlv.value, tlv.length);
        } else {
            out->absent(out, "value");
        }
        out->close(out);
    }
    out->close(out);
}

static void print_block(sgr_printer *out, const sgr_rfc5444_block *block)
{
    out->open_object(out, NULL);
    out->open_list(out, "addresses");
    for (size_t i = 0; i < block->count; i++) {
        uint8_t address[SGR_MAX_ADDRESS];
        sgr_rfc5444_address(block, i, address);
        out->address(out, NULL, address, block->address_length);
    }
    out->close(out);
    out->open_list(out, "prefix_lengths");
    for (size_t i = 0; i < block->count; i++) {
        out->number(out, NULL, sgr_rfc5444_prefix_length(block, i));
    }
    out->close(out);
    print_tlvs(out, block->tlvs, block->count);
    out->close(out);
}

static void print_message(sgr_printer *out, sgr_rfc5444_message *message)
{
    out->open_object(out, NULL);
    out->number(out, "type", message->type);
    out->number(out, "address_length", message->address_length);
    if (message->originator) {
        out->address(out, "originator", message->originator, message->address_length);
    } else {
        out->absent(out, "originator");
    }
    uint8_t flags = message->flags;
    print_optional(out, "hop_limit", flags & SGR_RFC5444_HAS_HOP_LIMIT, message->hop_limit);
    print_optional(out, "hop_count", flags & SGR_RFC5444_HAS_HOP_COUNT, message->hop_count);
    print_optional(out, "seq_num", flags & SGR_RFC5444_HAS_SEQUENCE, message->sequence);
    print_tlvs(out, message->tlvs, 0);
    sgr_rfc5444_block block;
    out->open_list(out, "address_blocks");
    while (sgr_rfc5444_next_block(&message->blocks, message->address_length, &block)) {
        print_block(out, &block);
    }
    out->close(out);
    out->close(out);
}

static const char *print_packet(const uint8_t *data, size_t length, sgr_printer *out)
{
    static const char *const phrases[] = {
        [SGR_RFC5444_BAD_VERSION] = "unknown version",
        [SGR_RFC5444_BAD_PACKET_HEADER] = "bad packet header",
        [SGR_RFC5444_BAD_MESSAGE_SIZE] = "bad message size",
        [SGR_RFC5444_BAD_MESSAGE_TLV] = "bad message TLV",
        [SGR_RFC5444_BAD_ADDRESS_BLOCK] = "bad address block",
        [SGR_RFC5444_BAD_ADDRESS_TLV] = "bad address TLV",
    };
    sgr_rfc5444_packet packet;
    sgr_rfc5444_flaw flaw = sgr_rfc5444_read_packet(data, length, &packet);
    if (flaw) {
        return phrases[flaw];
    }
    out->number(out, "version", packet.flags >> 4U);
    print_optional(out, "seq_num", packet.flags & SGR_RFC5444_PACKET_HAS_SEQUENCE, packet.sequence);
    print_tlvs(out, packet.tlvs, 0);
    sgr_rfc5444_message message;
    out->open_list(out, "messages");
    while (sgr_rfc5444_next_message(&packet.messages, &message)) {
        print_message(out, &message);
    }
    out->close(out);
    return NULL;
}

const sgr_format sgr_rfc5444_format = {.name = "rfc5444", .print = print_packet};
