#include "rfc5444/integrity/rfc7182.h"

enum {
    ICV_OF_CONTENT = 1, /* type extensions, section 12 */
    ICV_WITH_SENDER = 2,
    TLV_HEADER = 3,
    TIMESTAMP_OCTETS = 6,
    SHORTEST_ICV = 8,
    SHORTEST_KEY = 16,
    /* What section 12.2 puts first: the sender with its length, then the head of the ICV TLV. */
    LONGEST_PREAMBLE = 1 + SGR_MAX_ADDRESS + 4,
};

/* Sections 13.11 and 13.12 */
static const struct {
    uint8_t hash;
    uint8_t function;
    uint8_t icv_octets;
} algorithms[] = {
    [SGR_SIGNATURE_HMAC_SHA256] = {3, 3, 32},
    [SGR_SIGNATURE_AES_CMAC] = {0, 5, 16},
    [SGR_SIGNATURE_ECDSA_P256] = {3, 6, 64},
};

/* A message or a packet, as far as signing tells them apart. */
typedef struct subject {
    const sgr_rfc5444_message *message; /* null for a packet */
    const sgr_rfc5444_packet *packet;
    sgr_reader tlvs;
    sgr_reader rest; /* address blocks, or messages */
    const uint8_t *signer;
    uint8_t extension;
} subject;

static bool is_ecdsa(const sgr_integrity *settings)
{
    return settings->signature == SGR_SIGNATURE_ECDSA_P256;
}

static size_t icv_octets(const sgr_integrity *settings)
{
    uint8_t whole = algorithms[settings->signature].icv_octets;
    return is_ecdsa(settings) ? whole : sgr_min(whole, settings->icv_octets);
}

static bool key_fits(const sgr_integrity *settings, const sgr_key *key)
{
    bool in_range = key->length >= (is_ecdsa(settings) ? SGR_MAX_KEY : SHORTEST_KEY) &&
                    key->length <= SGR_MAX_KEY;
    return in_range && (settings->signature != SGR_SIGNATURE_AES_CMAC || key->length % 8 == 0);
}

const char *sgr_rfc7182_problem(const sgr_integrity *settings)
{
    const sgr_crypto *crypto = settings->crypto;
    if (settings->signature > SGR_SIGNATURE_ECDSA_P256 || settings->parts > SGR_SIGNED_PACKETS ||
        settings->icv_octets < SHORTEST_ICV || settings->max_age_ms == 0) {
        return SGR_WHY("signature, signed_parts, icv_octets or max_age is out of range");
    }
    if (!crypto || crypto->size < sizeof *crypto || !crypto->sign ||
        (is_ecdsa(settings) && !(crypto->public_key && crypto->verify))) {
        return SGR_WHY("signature needs crypto: sign, and for ECDSA also public_key and verify");
    }
    const sgr_key *second = &settings->second_key;
    if (!key_fits(settings, &settings->key) || (second->length && !key_fits(settings, second))) {
        return SGR_WHY("a key needs 16 to 32 octets for hmac-sha256, 16, 24 or 32 for aes-cmac, "
                       "and 32 for ecdsa-p256");
    }
    if (second->length && (is_ecdsa(settings) || second->id == settings->key.id)) {
        return SGR_WHY("second_key must be a shared key, with an id of its own");
    }
    return NULL;
}

/* Section 12.1: the fields of an ICV TLV's value that come before the ICV. */
static size_t head_octets(uint8_t key_id)
{
    return key_id ? 4 : 3;
}

static void write_head(sgr_writer *writer, const sgr_integrity *settings, uint8_t key_id)
{
    const uint8_t head[] = {algorithms[settings->signature].hash,
                            algorithms[settings->signature].function, key_id != 0, key_id};
    sgr_write_bytes(writer, head, head_octets(key_id));
}

size_t sgr_rfc7182_overhead(const sgr_integrity *settings)
{
    size_t each = TLV_HEADER + TIMESTAMP_OCTETS + TLV_HEADER + 1 + head_octets(settings->key.id) +
                  icv_octets(settings);
    return (settings->parts != SGR_SIGNED_PACKETS ? each : 0) +
           (settings->parts != SGR_SIGNED_MESSAGES ? 2 + each : 0);
}

/* Section 12.1.1: a message that has no hop limit goes one hop, so its ICV covers its sender. */
static subject of_message(const sgr_rfc7182 *self, const sgr_rfc5444_message *message)
{
    return (subject){
        .message = message,
        .tlvs = message->tlvs,
        .rest = message->blocks,
        .signer = message->originator ? message->originator : self->sender,
        .extension = message->flags & SGR_RFC5444_HAS_HOP_LIMIT ? ICV_OF_CONTENT : ICV_WITH_SENDER,
    };
}

static subject of_packet(const sgr_rfc7182 *self, const sgr_rfc5444_packet *packet)
{
    return (subject){
        .packet = packet,
        .tlvs = packet->tlvs,
        .rest = packet->messages,
        .signer = self->sender,
        .extension = ICV_WITH_SENDER,
    };
}

/* Returns a mark for end_subject(). */
static size_t begin_subject(sgr_writer *writer, const subject *what, bool zero_hops)
{
    if (!what->message) {
        sgr_rfc5444_write_packet(writer, what->packet->flags, what->packet->sequence);
        return 0;
    }
    sgr_rfc5444_message header = *what->message;
    if (zero_hops) {
        header.hop_limit = 0;
        header.hop_count = 0;
    }
    return sgr_rfc5444_begin_message(writer, &header);
}

static void end_subject(sgr_writer *writer, const subject *what, size_t mark)
{
    sgr_write_bytes(writer, what->rest.at, what->rest.left);
    if (what->message) {
        sgr_rfc5444_end_message(writer, mark);
    }
}

static void write_timestamp(sgr_writer *writer, uint64_t timestamp)
{
    const sgr_rfc5444_tlv tlv = {
        .type = SGR_RFC7182_TLV_TIMESTAMP,
        .flags = SGR_RFC5444_HAS_VALUE,
        .length = TIMESTAMP_OCTETS,
    };
    sgr_rfc5444_write_tlv(writer, &tlv);
    sgr_write_u16(writer, (uint16_t)(timestamp >> 32U));
    sgr_write_u32(writer, (uint32_t)timestamp);
}

static uint64_t read_timestamp(sgr_reader tlvs)
{
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (tlv.type == SGR_RFC7182_TLV_TIMESTAMP && tlv.extension == 0 &&
            tlv.length == TIMESTAMP_OCTETS) {
            sgr_reader value = sgr_reader_of(tlv.value, tlv.length);
            uint64_t high = sgr_read_u16(&value);
            return high << 32U | sgr_read_u32(&value);
        }
    }
    return 0;
}

/* Sections 8.1, 9.1 and 12.2: the octets that an ICV covers. */
static void write_covered(const sgr_rfc7182 *self, const subject *what, uint8_t key_id,
                          bool add_timestamp, sgr_writer *writer)
{
    if (what->extension == ICV_WITH_SENDER) {
        sgr_write_u8(writer, self->address_length);
        sgr_write_bytes(writer, self->sender, self->address_length);
    }
    write_head(writer, self->settings, key_id);
    size_t mark = begin_subject(writer, what, true);
    size_t block = sgr_rfc5444_begin_tlvs(writer);
    sgr_reader tlvs = what->tlvs;
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (tlv.type == SGR_RFC7182_TLV_ICV) {
            continue;
        }
        sgr_rfc5444_write_tlv(writer, &tlv);
        if (what->message && tlv.length > 0 && !writer->failed) {
            self->zero_mutable(&tlv, writer->start + writer->length - tlv.length);
        }
    }
    if (add_timestamp) {
        write_timestamp(writer, self->timestamp);
    }
    sgr_rfc5444_end_tlvs(writer, block);
    end_subject(writer, what, mark);
}

static sgr_icv_job job_of(const sgr_rfc7182 *self, const subject *what, const sgr_key *key,
                          const sgr_writer *covered)
{
    return (sgr_icv_job){
        .size = sizeof(sgr_icv_job),
        .algorithm = (sgr_signature)self->settings->signature,
        .data = covered->start,
        .length = covered->length,
        .key = key->octets,
        .key_length = key->length,
        .signer = what->signer,
        .address_length = self->address_length,
        .key_id = key->id,
    };
}

static void sign(const sgr_rfc7182 *self, const subject *what, sgr_writer *writer)
{
    const sgr_integrity *settings = self->settings;
    uint8_t buffer[LONGEST_PREAMBLE + SGR_RFC7182_MAX_OCTETS];
    sgr_writer covered = sgr_writer_of(buffer, sizeof buffer);
    write_covered(self, what, settings->key.id, true, &covered);
    const sgr_icv_job job = job_of(self, what, &settings->key, &covered);
    uint8_t icv[SGR_MAX_ICV];
    if (covered.failed || !settings->crypto->sign(self->context, &job, icv)) {
        writer->failed = true;
        return;
    }
    const sgr_rfc5444_tlv tlv = {
        .type = SGR_RFC7182_TLV_ICV,
        .flags = SGR_RFC5444_HAS_VALUE,
        .extension = what->extension,
        .length = (unsigned)(head_octets(job.key_id) + icv_octets(settings)),
    };
    size_t mark = begin_subject(writer, what, false);
    size_t block = sgr_rfc5444_begin_tlvs(writer);
    sgr_write_bytes(writer, what->tlvs.at, what->tlvs.left);
    write_timestamp(writer, self->timestamp);
    sgr_rfc5444_write_tlv(writer, &tlv);
    write_head(writer, settings, job.key_id);
    sgr_write_bytes(writer, icv, icv_octets(settings));
    sgr_rfc5444_end_tlvs(writer, block);
    end_subject(writer, what, mark);
}

void sgr_rfc7182_sign_message(const sgr_rfc7182 *self, const sgr_rfc5444_message *message,
                              sgr_writer *writer)
{
    const subject what = of_message(self, message);
    sign(self, &what, writer);
}

void sgr_rfc7182_sign_packet(const sgr_rfc7182 *self, sgr_reader messages, sgr_writer *writer)
{
    const sgr_rfc5444_packet packet = {.flags = SGR_RFC5444_PACKET_HAS_TLVS, .messages = messages};
    const subject what = of_packet(self, &packet);
    sign(self, &what, writer);
}

/* Takes the same time wherever the two differ. */
static bool same_secret(const uint8_t *left, const uint8_t *right, size_t length)
{
    volatile uint8_t difference = 0;
    for (size_t i = 0; i < length; i++) {
        difference = (uint8_t)(difference | (left[i] ^ right[i]));
    }
    return difference == 0;
}

/* The sender may not choose a shorter ICV than this node's own. */
static sgr_rfc7182_verdict check_job(const sgr_rfc7182 *self, const sgr_icv_job *job,
                                     sgr_reader icv)
{
    const sgr_integrity *settings = self->settings;
    if (icv.left < icv_octets(settings) || icv.left > algorithms[settings->signature].icv_octets) {
        return SGR_RFC7182_WRONG;
    }
    bool valid = false;
    if (is_ecdsa(settings)) {
        uint8_t key[SGR_PUBLIC_KEY];
        if (!settings->crypto->public_key(self->context, job, key)) {
            return SGR_RFC7182_UNKNOWN_KEY;
        }
        valid = settings->crypto->verify(self->context, job, key, icv.at);
    } else {
        uint8_t expected[SGR_MAX_ICV];
        valid = settings->crypto->sign(self->context, job, expected) &&
                same_secret(expected, icv.at, icv.left);
    }
    return valid ? SGR_RFC7182_VALID : SGR_RFC7182_WRONG;
}

static const sgr_key *find_key(const sgr_integrity *settings, uint8_t id)
{
    if (is_ecdsa(settings) || id == settings->key.id) {
        return &settings->key;
    }
    const sgr_key *second = &settings->second_key;
    return second->length && id == second->id ? second : NULL;
}

static sgr_rfc7182_verdict check_icv(const sgr_rfc7182 *self, const subject *what, sgr_reader value)
{
    const sgr_integrity *settings = self->settings;
    uint8_t hash = sgr_read_u8(&value);
    uint8_t function = sgr_read_u8(&value);
    uint8_t id_length = sgr_read_u8(&value);
    uint8_t id = id_length ? sgr_read_u8(&value) : 0;
    const sgr_key *key = find_key(settings, id);
    if (!key || id_length != (id != 0) || hash != algorithms[settings->signature].hash ||
        function != algorithms[settings->signature].function) {
        return SGR_RFC7182_UNKNOWN_KEY;
    }
    uint8_t buffer[LONGEST_PREAMBLE + SGR_RFC7182_MAX_OCTETS];
    sgr_writer covered = sgr_writer_of(buffer, sizeof buffer);
    write_covered(self, what, id, false, &covered);
    sgr_icv_job job = job_of(self, what, key, &covered);
    job.key_id = id;
    return covered.failed ? SGR_RFC7182_WRONG : check_job(self, &job, value);
}

/* Only the first ICV with a known key is tried, so one frame buys one guess and one calculation. */
static sgr_rfc7182_verdict check(sgr_rfc7182 *self, const subject *what)
{
    sgr_rfc7182_verdict verdict = SGR_RFC7182_UNSIGNED;
    sgr_reader tlvs = what->tlvs;
    sgr_rfc5444_tlv tlv;
    while (verdict < SGR_RFC7182_WRONG && sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (tlv.type == SGR_RFC7182_TLV_ICV && tlv.extension == what->extension) {
            verdict = check_icv(self, what, sgr_reader_of(tlv.value, tlv.length));
        }
    }
    self->timestamp = read_timestamp(what->tlvs);
    return verdict;
}

sgr_rfc7182_verdict sgr_rfc7182_check_message(sgr_rfc7182 *self, const sgr_rfc5444_message *message)
{
    const subject what = of_message(self, message);
    return check(self, &what);
}

sgr_rfc7182_verdict sgr_rfc7182_check_packet(sgr_rfc7182 *self, const sgr_rfc5444_packet *packet)
{
    const subject what = of_packet(self, packet);
    return check(self, &what);
}

bool sgr_rfc7182_has_icv(sgr_reader tlvs)
{
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, 0, &tlv)) {
        if (tlv.type == SGR_RFC7182_TLV_ICV) {
            return true;
        }
    }
    return false;
}
