#include "loadng/signing.h"

#include "rfc5444/integrity/rfc7182.h"

/* Timestamps count 1,024 us on the host's clock, which takes no division. */
#define TIMESTAMP_SHIFT 10U

enum {
    /* Room for the longest packet with both signatures: each has two TLVs, and the ICV. */
    MAX_SIGNED_PACKET = LOADNG_MAX_PACKET + (2 * (20 + SGR_MAX_ICV)),
};

typedef struct sender {
    uint64_t timestamp;
    uint8_t address[];
} sender;

static loadng_signing *signing_of(sgr_node *node)
{
    return (loadng_signing *)node;
}

static const sgr_integrity *settings_of(const loadng_signing *self)
{
    return &self->router.config.integrity;
}

static uint64_t clock_of(const sgr_node *node)
{
    return (node->epoch + node->now) >> TIMESTAMP_SHIFT;
}

const char *sgr_loadng_signing_problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    const sgr_integrity *settings = &config->integrity;
    if (settings->signature == SGR_SIGNATURE_NONE) {
        return settings->key.length ? SGR_WHY("key is set, but signature is none") : NULL;
    }
    const char *problem = sgr_rfc7182_problem(settings);
    if (problem) {
        return problem;
    }
    /* A message is good from max_age before its timestamp to max_age after it. For all that time
     * only its sequence number shows that it is a copy. */
    if (settings->max_age_ms > config->sequence_hold_ms / 2) {
        return SGR_WHY("max_age must be at most half of sequence_hold");
    }
    size_t longest = sgr_loadng_least_mtu(setup->address_length) + sgr_rfc7182_overhead(settings);
    return setup->mtu && setup->mtu < longest ? SGR_WHY("mtu is too small for a signed message")
                                              : NULL;
}

void sgr_loadng_signing_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    sgr_loadng_holding_layout(arena, setup);
    sgr_table_carve(arena, offsetof(loadng_signing, senders),
                    SGR_ROW_SHAPE(sender, address, setup->address_length, 0),
                    config->integrity.signature ? config->neighbours : 0);
}

void sgr_loadng_signing_start(sgr_node *node, bool in_tree)
{
    loadng_signing *self = signing_of(node);
    self->in_tree = in_tree;
    /* What was sent before this start may have been heard before it too. */
    self->forgotten = clock_of(node);
    if (settings_of(self)->signature != SGR_SIGNATURE_NONE) {
        self->router.signature_octets = (uint8_t)sgr_rfc7182_overhead(settings_of(self));
    }
}

static sgr_rfc7182 rfc7182_of(const loadng_signing *self, const uint8_t *frame_sender)
{
    return (sgr_rfc7182){
        .settings = settings_of(self),
        .context = self->router.node.context,
        .sender = frame_sender,
        .address_length = self->router.node.address_length,
    };
}

/* False if the router will ignore the message. */
static bool set_mutable_fields(const loadng_signing *self, const sgr_rfc5444_message *message,
                               sgr_rfc7182 *rfc7182)
{
    loadng_type type = sgr_loadng_type_of(&self->router, message);
    rfc7182->zero_mutable =
        type == LOADNG_RREP ? sgr_loadng_zero_mutable_in_rrep : sgr_loadng_zero_mutable;
    return type == LOADNG_HELLO ? self->in_tree : type != LOADNG_FOREIGN;
}

/* The router makes packets of one message. One that has an ICV already is being relayed, or tried
 * again; its packet gets a new signature all the same. */
sgr_loss sgr_loadng_signing_transmit(sgr_node *node, const sgr_frame *frame)
{
    loadng_signing *self = signing_of(node);
    const sgr_integrity *settings = settings_of(self);
    if (settings->signature == SGR_SIGNATURE_NONE) {
        return sgr_transmit(node, frame);
    }
    self->stamped = clock_of(node) > self->stamped ? clock_of(node) : self->stamped + 1;
    sgr_rfc7182 signer = rfc7182_of(self, node->address);
    signer.timestamp = self->stamped;

    sgr_rfc5444_packet packet;
    sgr_rfc5444_read_packet(frame->data, frame->length, &packet);
    sgr_reader rest = packet.messages;
    sgr_rfc5444_message message;
    uint8_t message_buffer[MAX_SIGNED_PACKET];
    if (settings->parts != SGR_SIGNED_PACKETS && sgr_rfc5444_next_message(&rest, &message) &&
        !sgr_rfc7182_has_icv(message.tlvs) && set_mutable_fields(self, &message, &signer)) {
        sgr_writer signed_message = sgr_writer_of(message_buffer, sizeof message_buffer);
        sgr_rfc7182_sign_message(&signer, &message, &signed_message);
        if (signed_message.failed) {
            return SGR_LOSS_TOO_BIG;
        }
        packet.messages = sgr_reader_of(message_buffer, signed_message.length);
    }

    uint8_t packet_buffer[MAX_SIGNED_PACKET];
    sgr_writer writer = sgr_writer_of(packet_buffer, sizeof packet_buffer);
    if (settings->parts == SGR_SIGNED_MESSAGES) {
        sgr_rfc5444_write_packet(&writer, 0, 0);
        sgr_write_bytes(&writer, packet.messages.at, packet.messages.left);
    } else {
        sgr_rfc7182_sign_packet(&signer, packet.messages, &writer);
    }
    sgr_frame signed_frame = *frame;
    signed_frame.data = packet_buffer;
    signed_frame.length = writer.length;
    return writer.failed ? SGR_LOSS_TOO_BIG : sgr_transmit(node, &signed_frame);
}

static bool is_recent(const loadng_signing *self, uint64_t timestamp)
{
    uint64_t clock = clock_of(&self->router.node);
    uint64_t distance = clock > timestamp ? clock - timestamp : timestamp - clock;
    return timestamp != 0 && distance <= sgr_ms(settings_of(self)->max_age_ms) >> TIMESTAMP_SHIFT;
}

/* Returns whether the verdict and the timestamp are good, and reports why if not. */
static bool judge(loadng_signing *self, const sgr_rfc7182 *checked, sgr_rfc7182_verdict verdict,
                  uint64_t latest_seen)
{
    static const sgr_event_type refusals[] = {
        [SGR_RFC7182_UNSIGNED] = SGR_EVENT_UNSIGNED,
        [SGR_RFC7182_UNKNOWN_KEY] = SGR_EVENT_UNKNOWN_KEY,
        [SGR_RFC7182_WRONG] = SGR_EVENT_BAD_SIGNATURE,
        [SGR_RFC7182_VALID] = SGR_EVENT_REPLAYED,
    };
    bool good = verdict == SGR_RFC7182_VALID && checked->timestamp > latest_seen &&
                is_recent(self, checked->timestamp);
    if (!good) {
        sgr_notify(&self->router.node, refusals[verdict], checked->sender, 0);
    }
    return good;
}

/* A full table forgets the neighbour that has been quiet longest, but lets in no replay of it. */
static void remember(loadng_signing *self, const uint8_t *neighbour, uint64_t timestamp)
{
    sender *row = sgr_table_put(&self->senders, neighbour);
    if (!row) {
        sender *oldest = sgr_table_at(&self->senders, 0);
        for (size_t i = 1; i < self->senders.count; i++) {
            sender *other = sgr_table_at(&self->senders, i);
            oldest = other->timestamp < oldest->timestamp ? other : oldest;
        }
        if (is_recent(self, oldest->timestamp)) {
            sgr_count_table_full(&self->router.node);
        }
        self->forgotten = oldest->timestamp > self->forgotten ? oldest->timestamp : self->forgotten;
        sgr_table_remove(&self->senders, oldest);
        row = sgr_table_put(&self->senders, neighbour);
    }
    row->timestamp = timestamp;
}

static bool admit_packet(loadng_signing *self, const uint8_t *neighbour,
                         const sgr_rfc5444_packet *packet)
{
    sgr_rfc7182 checker = rfc7182_of(self, neighbour);
    sgr_rfc7182_verdict verdict = sgr_rfc7182_check_packet(&checker, packet);
    const sender *known = sgr_table_find(&self->senders, neighbour);
    bool good = judge(self, &checker, verdict, known ? known->timestamp : self->forgotten);
    if (good) {
        remember(self, neighbour, checker.timestamp);
    }
    return good;
}

/* Copies of a flood are lawful, so a message's timestamp need only be recent. */
static bool admit_messages(loadng_signing *self, const uint8_t *neighbour, sgr_reader messages)
{
    sgr_rfc7182 checker = rfc7182_of(self, neighbour);
    sgr_rfc5444_message message;
    while (sgr_rfc5444_next_message(&messages, &message)) {
        if (set_mutable_fields(self, &message, &checker) &&
            !judge(self, &checker, sgr_rfc7182_check_message(&checker, &message), 0)) {
            return false;
        }
    }
    return true;
}

bool sgr_loadng_signing_receive(sgr_node *node, const sgr_frame *frame)
{
    loadng_signing *self = signing_of(node);
    const sgr_integrity *settings = settings_of(self);
    if (settings->signature == SGR_SIGNATURE_NONE || frame->kind == SGR_FRAME_DATA) {
        return sgr_loadng_holding_receive(node, frame);
    }
    sgr_rfc5444_packet packet;
    if (sgr_rfc5444_read_packet(frame->data, frame->length, &packet)) {
        return false;
    }
    bool admitted =
        (settings->parts == SGR_SIGNED_MESSAGES || admit_packet(self, frame->neighbour, &packet)) &&
        (settings->parts == SGR_SIGNED_PACKETS ||
         admit_messages(self, frame->neighbour, packet.messages));
    return !admitted || sgr_loadng_holding_receive(node, frame);
}
