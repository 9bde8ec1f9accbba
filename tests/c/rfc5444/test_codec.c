/* The RFC 5444 reader and writer, against the RFC's own examples and each other. */
#include "check.h"
#include "rfc5444/rfc5444.h"

/* The RFC's "distinct, non-zero octet values", and two prefix lengths. */
enum {
    A = 1,
    B,
    C,
    D,
    E,
    F,
    G,
    H,
    N = 16,
    M = 24
};

static void check_block(const uint8_t *addresses, size_t octets, const uint8_t *prefixes,
                        const uint8_t *expected, size_t length)
{
    uint8_t buffer[32];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    unsigned count = (unsigned)(octets / 4);
    sgr_rfc5444_write_addresses(&writer, addresses, count, 4);
    /* The writer has no use for prefixes. Where two forms are equally short, it may take the other.
     */
    assert_true(prefixes || writer.length == length);

    memset(buffer, 0, sizeof buffer);
    memcpy(buffer, expected, length);
    sgr_reader reader = sgr_reader_of(buffer, length + 2);
    sgr_rfc5444_block block;
    assert_true(sgr_rfc5444_next_block(&reader, 4, &block));
    assert_int_equal(block.count, count);
    for (size_t i = 0; i < block.count; i++) {
        uint8_t address[4];
        sgr_rfc5444_address(&block, i, address);
        assert_memory_equal(address, addresses + (4 * i), 4);
        assert_int_equal(sgr_rfc5444_prefix_length(&block, i), prefixes ? prefixes[i] : 32);
    }
}

TEST(address_blocks_of_appendix_c1)
{
    check_block(BYTES(A, B, C, D, A, B, E, F, A, B, G, H), NULL,
                BYTES(3, 128, 2, A, B, C, D, E, F, G, H));
    check_block(BYTES(A, B, C, G, D, E, F, G), NULL, BYTES(2, 64, 1, G, A, B, C, D, E, F));
    check_block(BYTES(A, B, D, E, A, C, D, E), NULL, BYTES(2, 192, 1, A, 2, D, E, B, C));
    check_block(BYTES(A, B, 0, 0, A, C, 0, 0, A, D, 0, 0), NULL, BYTES(3, 160, 1, A, 2, B, C, D));
    check_block(BYTES(A, B, 0, 0, C, D, 0, 0), NULL, BYTES(2, 32, 2, A, B, C, D));
    check_block(BYTES(A, B, 0, 0, C, D, 0, 0), (const uint8_t[]){N, N},
                BYTES(2, 48, 2, A, B, C, D, N));
    check_block(BYTES(A, B, 0, 0, C, D, 0, 0), (const uint8_t[]){N, M},
                BYTES(2, 40, 2, A, B, C, D, N, M));
}

/* `values` has one octet for each of four addresses, or 0 where it has none. */
static void check_tlv(const uint8_t *bytes, size_t length, const uint8_t *values, size_t count)
{
    sgr_reader reader = sgr_reader_of(bytes, length);
    sgr_rfc5444_tlv tlv;
    assert_true(sgr_rfc5444_next_tlv(&reader, (uint8_t)count, &tlv));
    for (size_t i = 0; i < count; i++) {
        bool applies = i >= tlv.first && i < tlv.first + tlv.count;
        size_t octets = applies ? sgr_rfc5444_single_length(&tlv) : 0;
        assert_int_equal(octets, values[i] != 0);
        assert_int_equal(octets ? *sgr_rfc5444_value(&tlv, i - tlv.first) : 0, values[i]);
    }
    uint8_t buffer[16];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    sgr_rfc5444_write_tlv(&writer, &tlv);
    assert_int_equal(writer.length, length);
    assert_memory_equal(buffer, bytes, length);
}

TEST(tlvs_of_appendix_c2)
{
    check_tlv(BYTES(9, 20, 4, A, A, B, C), BYTES(A, A, B, C));
    check_tlv(BYTES(9, 52, 0, 2, 3, A, A, B), BYTES(A, A, B, 0));
    check_tlv(BYTES(9, 48, 0, 1, 1, A), BYTES(A, A, 0, 0));
    check_tlv(BYTES(9, 80, 2, 1, B), BYTES(0, 0, B, 0));
    check_tlv(BYTES(9, 32, 1, 2), BYTES(0, 0, 0, 0));
}

static sgr_rfc5444_flaw flaw(const uint8_t *bytes, size_t length)
{
    sgr_rfc5444_packet packet;
    return sgr_rfc5444_read_packet(bytes, length, &packet);
}

/* Wraps an address block, with its TLV block, in a message for 1-octet addresses. */
static sgr_rfc5444_flaw block_flaw(const uint8_t *block, size_t length)
{
    uint8_t packet[32] = {0, 1, 0, 0, (uint8_t)(6 + length), 0, 0};
    memcpy(packet + 7, block, length);
    return flaw(packet, 7 + length);
}

TEST(each_rule_of_section_5_is_enforced)
{
    assert_int_equal(flaw(BYTES(0)), SGR_RFC5444_SOUND);
    assert_int_equal(flaw(NULL, 0), SGR_RFC5444_BAD_PACKET_HEADER);
    assert_int_equal(flaw(BYTES(0x10)), SGR_RFC5444_BAD_VERSION);
    assert_int_equal(flaw(BYTES(8, 0)), SGR_RFC5444_BAD_PACKET_HEADER);
    assert_int_equal(flaw(BYTES(4, 0, 3, 1, 0x40, 0)), SGR_RFC5444_BAD_PACKET_HEADER);
    assert_int_equal(flaw(BYTES(0, 1, 0, 0, 3)), SGR_RFC5444_BAD_MESSAGE_SIZE);
    assert_int_equal(flaw(BYTES(0, 1, 0, 0, 7, 0, 0)), SGR_RFC5444_BAD_MESSAGE_SIZE);
    assert_int_equal(flaw(BYTES(0, 1, 0x80, 0, 6, 0, 0)), SGR_RFC5444_BAD_MESSAGE_SIZE);
    assert_int_equal(flaw(BYTES(0, 1, 0, 0, 8, 0, 2, 1, 0x08)), SGR_RFC5444_BAD_MESSAGE_TLV);
    assert_int_equal(flaw(BYTES(0, 1, 0, 0, 8, 0, 2, 1, 0x04)), SGR_RFC5444_BAD_MESSAGE_TLV);

    assert_int_equal(block_flaw(BYTES(1, 0, A, 0, 0)), SGR_RFC5444_SOUND);
    assert_int_equal(block_flaw(BYTES(0, 0, 0, 0)), SGR_RFC5444_BAD_ADDRESS_BLOCK);
    assert_int_equal(block_flaw(BYTES(1, 0x80, 2, A, B, 0, 0)), SGR_RFC5444_BAD_ADDRESS_BLOCK);
    assert_int_equal(block_flaw(BYTES(1, 0x60, 1, A, 0, 0)), SGR_RFC5444_BAD_ADDRESS_BLOCK);
    assert_int_equal(block_flaw(BYTES(1, 0x18, A, 8, 0, 0)), SGR_RFC5444_BAD_ADDRESS_BLOCK);
    assert_int_equal(block_flaw(BYTES(1, 0x10, A, 9, 0, 0)), SGR_RFC5444_BAD_ADDRESS_BLOCK);
    assert_int_equal(block_flaw(BYTES(1, 0, A, 0, 3, 9, 0x40, 1)), SGR_RFC5444_BAD_ADDRESS_TLV);
    assert_int_equal(block_flaw(BYTES(1, 0, A, 0, 4, 9, 0x60, 0, 0)), SGR_RFC5444_BAD_ADDRESS_TLV);
    assert_int_equal(block_flaw(BYTES(2, 0, A, B, 0, 4, 9, 0x20, 1, 0)),
                     SGR_RFC5444_BAD_ADDRESS_TLV);
    assert_int_equal(block_flaw(BYTES(2, 0, A, B, 0, 4, 9, 0x14, 1, 7)),
                     SGR_RFC5444_BAD_ADDRESS_TLV);
}

static uint32_t below(uint32_t *seed, uint32_t bound)
{
    *seed = (*seed * 1664525U) + 1013904223U;
    return (*seed >> 8U) % bound;
}

typedef struct sample {
    sgr_rfc5444_message header;
    uint8_t addresses[12][SGR_MAX_ADDRESS];
    uint8_t count;
    uint8_t value[300];
    sgr_rfc5444_tlv tlv;
} sample;

static void make_sample(sample *made, uint32_t *seed)
{
    *made = (sample){.count = (uint8_t)(1 + below(seed, 12))};
    for (size_t octet = 0; octet < SGR_MAX_ADDRESS; octet++) {
        uint32_t spread = below(seed, 3) ? 1 : 256;
        uint32_t base = below(seed, 2);
        for (size_t i = 0; i < made->count; i++) {
            made->addresses[i][octet] = (uint8_t)(base + below(seed, spread));
        }
    }
    made->header.type = (uint8_t)below(seed, 256);
    made->header.flags = (uint8_t)(below(seed, 16) << 4U);
    made->header.originator = made->addresses[0];
    made->header.sequence = (uint16_t)below(seed, 65536);
    made->header.address_length = (uint8_t)(1 + below(seed, SGR_MAX_ADDRESS));
    memset(made->value, (int)below(seed, 256), sizeof made->value);
    made->tlv.extension = (uint8_t)below(seed, 3);
    made->tlv.length = (uint16_t)below(seed, sizeof made->value);
    made->tlv.value = made->value;
}

static void write_sample(sgr_writer *writer, const sample *made)
{
    sgr_rfc5444_write_packet(writer, SGR_RFC5444_PACKET_HAS_SEQUENCE, made->header.sequence);
    size_t message = sgr_rfc5444_begin_message(writer, &made->header);
    size_t tlvs = sgr_rfc5444_begin_tlvs(writer);
    sgr_rfc5444_write_tlv(writer, &made->tlv);
    sgr_rfc5444_end_tlvs(writer, tlvs);
    uint8_t packed[sizeof made->addresses];
    uint8_t *out = packed;
    for (size_t i = 0; i < made->count; i++) {
        out = sgr_put_bytes(out, made->addresses[i], made->header.address_length);
    }
    sgr_rfc5444_write_addresses(writer, packed, made->count, made->header.address_length);
    sgr_rfc5444_end_tlvs(writer, sgr_rfc5444_begin_tlvs(writer));
    sgr_rfc5444_end_message(writer, message);
}

static void check_sample(const sgr_writer *written, const sample *made)
{
    sgr_rfc5444_packet packet;
    sgr_rfc5444_message message;
    sgr_rfc5444_tlv tlv;
    sgr_rfc5444_block block;
    assert_int_equal(sgr_rfc5444_read_packet(written->start, written->length, &packet),
                     SGR_RFC5444_SOUND);
    assert_int_equal(packet.sequence, made->header.sequence);
    assert_true(sgr_rfc5444_next_message(&packet.messages, &message));
    assert_int_equal(message.type, made->header.type);
    assert_int_equal(message.flags, made->header.flags);
    assert_true(sgr_rfc5444_next_tlv(&message.tlvs, 0, &tlv));
    assert_int_equal(tlv.extension, made->tlv.extension);
    assert_int_equal(tlv.length, made->tlv.length);
    assert_memory_equal(tlv.value, made->value, tlv.length);
    assert_true(sgr_rfc5444_next_block(&message.blocks, message.address_length, &block));
    assert_int_equal(block.count, made->count);
    for (size_t i = 0; i < block.count; i++) {
        uint8_t address[SGR_MAX_ADDRESS];
        sgr_rfc5444_address(&block, i, address);
        assert_memory_equal(address, made->addresses[i], made->header.address_length);
    }
}

TEST(random_packets_come_back_whole_and_never_in_part)
{
    uint32_t seed = 5444;
    for (int round = 0; round < 2000; round++) {
        sample made;
        make_sample(&made, &seed);
        uint8_t buffer[600];
        sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
        write_sample(&writer, &made);
        assert_false(writer.failed);
        check_sample(&writer, &made);

        size_t cut = 4 + below(&seed, (uint32_t)writer.length - 4);
        assert_int_not_equal(flaw(buffer, cut), SGR_RFC5444_SOUND);
        writer = sgr_writer_of(buffer + sizeof buffer - cut, cut);
        write_sample(&writer, &made);
        assert_true(writer.failed);
    }
}

/* RFC 5497 section 5: code 8b + a stands for (1 + a / 8) x 2^b / 1,024 seconds. */
TEST(time_codes_round_up)
{
    assert_int_equal(sgr_rfc5497_code(0), 8 * 10);
    assert_int_equal(sgr_rfc5497_code(1000), 8 * 10);
    assert_int_equal(sgr_rfc5497_code(1001), (8 * 10) + 1);
    assert_int_equal(sgr_rfc5497_code(1876), 8 * 11);
    assert_int_equal(sgr_rfc5497_code(6000), (8 * 12) + 4);
    assert_int_equal(sgr_rfc5497_code(UINT32_MAX), 255);
}

RUN_TESTS(cmocka_unit_test(address_blocks_of_appendix_c1), cmocka_unit_test(tlvs_of_appendix_c2),
          cmocka_unit_test(each_rule_of_section_5_is_enforced),
          cmocka_unit_test(random_packets_come_back_whole_and_never_in_part),
          cmocka_unit_test(time_codes_round_up))
