/* Layouts are those of the OpenFlow Switch Specification 1.3, whose names the constants keep. */
#include "sdn/openflow.h"

#define OFP_NO_BUFFER UINT32_C(0xFFFFFFFF)
#define OFP_ANY UINT32_C(0xFFFFFFFF) /* OFPP_ANY and OFPG_ANY */
#define OFPP_LOCAL UINT32_C(0xFFFFFFFE)
#define OXM_OF_IN_PORT UINT32_C(0x80000004)
#define OXM_OF_METADATA UINT32_C(0x80000408)
#define OFP_DEFAULT_PRIORITY 0x8000U

enum {
    VERSION = 4,
    CLASS_TABLE = 1,

    OFPMT_OXM = 1,
    OFPIT_APPLY_ACTIONS = 4,
    OFPAT_OUTPUT = 0,
    OFPAT_GROUP = 22,
    OFPFC_ADD = 0,
    OFPGC_ADD = 0,
    OFPGC_MODIFY = 1,
    OFPGT_FF = 3,
    OFPR_NO_MATCH = 0,
    OFPR_ACTION = 1,
    OFPET_HELLO_FAILED = 0,
    OFPHFC_INCOMPATIBLE = 0,
    OFPET_BAD_REQUEST = 1,
    OFPBRC_BAD_VERSION = 0,
    OFPBRC_BAD_TYPE = 1,
    OFPBRC_EPERM = 5,

    OUTPUT_ACTION_OCTETS = 16,
    GROUP_ACTION_OCTETS = 8,
    BUCKET_HEADER = 16,
    INSTRUCTION_HEADER = 8,
    TOTAL_LENGTH_OFFSET = 12, /* in a PACKET_IN */
};

/* Writing */

static void write_zeros(sgr_writer *writer, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sgr_write_u8(writer, 0);
    }
}

static size_t open_message(sgr_writer *writer, openflow_type type, uint32_t xid)
{
    size_t start = writer->length;
    sgr_write_u8(writer, VERSION);
    sgr_write_u8(writer, (uint8_t)type);
    sgr_write_u16(writer, 0);
    sgr_write_u32(writer, xid);
    return start;
}

/* A message and a match both have their length in the third and fourth octets. */
static void close_part(sgr_writer *writer, size_t start)
{
    sgr_patch_u16(writer, start + 2, writer->length - start);
}

static size_t padding(size_t length)
{
    return (8 - (length % 8)) % 8;
}

static void write_match(sgr_writer *writer, bool with_port, uint8_t traffic_class)
{
    size_t start = writer->length;
    sgr_write_u16(writer, OFPMT_OXM);
    sgr_write_u16(writer, 0);
    if (with_port) {
        sgr_write_u32(writer, OXM_OF_IN_PORT);
        sgr_write_u32(writer, OFPP_LOCAL);
    }
    if (traffic_class != 0) {
        sgr_write_u32(writer, OXM_OF_METADATA);
        sgr_write_u32(writer, 0);
        sgr_write_u32(writer, traffic_class);
    }
    close_part(writer, start);
    write_zeros(writer, padding(writer->length - start));
}

void sgr_openflow_write(sgr_writer *writer, openflow_type type, uint32_t xid, sgr_reader body)
{
    size_t start = open_message(writer, type, xid);
    sgr_write_bytes(writer, body.at, body.left);
    close_part(writer, start);
}

void sgr_openflow_write_features(sgr_writer *writer, uint32_t xid, const uint8_t datapath_id[8])
{
    size_t start = open_message(writer, OFPT_FEATURES_REPLY, xid);
    sgr_write_bytes(writer, datapath_id, 8);
    sgr_write_u32(writer, SGR_OMC_MAX_CLASSES); /* buffers: held packets, by class */
    sgr_write_u8(writer, CLASS_TABLE + 1);
    write_zeros(writer, 11); /* the main connection, and no statistics */
    close_part(writer, start);
}

void sgr_openflow_write_error(sgr_writer *writer, const openflow_message *refused)
{
    size_t start = open_message(writer, OFPT_ERROR, refused->xid);
    if (refused->type == OFPT_HELLO) {
        sgr_write_u16(writer, OFPET_HELLO_FAILED);
        sgr_write_u16(writer, OFPHFC_INCOMPATIBLE);
    } else {
        bool known = refused->type == OFPT_FLOW_MOD || refused->type == OFPT_GROUP_MOD;
        uint16_t code = known ? OFPBRC_EPERM : OFPBRC_BAD_TYPE;
        sgr_write_u16(writer, OFPET_BAD_REQUEST);
        sgr_write_u16(writer, refused->version == VERSION ? code : OFPBRC_BAD_VERSION);
        sgr_write_bytes(writer, refused->whole.at,
                        (size_t)sgr_min((uint32_t)refused->whole.left, OPENFLOW_ERROR_QUOTE));
    }
    close_part(writer, start);
}

static void write_group(sgr_writer *writer, uint32_t xid, const sgr_sdn_entry *entry, bool exists)
{
    size_t start = open_message(writer, OFPT_GROUP_MOD, xid);
    sgr_write_u16(writer, exists ? OFPGC_MODIFY : OFPGC_ADD);
    sgr_write_u8(writer, OFPGT_FF);
    sgr_write_u8(writer, 0);
    sgr_write_u32(writer, entry->traffic_class);
    for (size_t i = 0; i < entry->parent_count && i < SGR_SDN_MAX_PARENTS; i++) {
        sgr_write_u16(writer, BUCKET_HEADER + OUTPUT_ACTION_OCTETS);
        sgr_write_u16(writer, 0);               /* weight */
        sgr_write_u32(writer, entry->ports[i]); /* the port to watch */
        sgr_write_u32(writer, OFP_ANY);         /* the group to watch */
        write_zeros(writer, 4);
        sgr_write_u16(writer, OFPAT_OUTPUT);
        sgr_write_u16(writer, OUTPUT_ACTION_OCTETS);
        sgr_write_u32(writer, entry->ports[i]);
        write_zeros(writer, 8);
    }
    close_part(writer, start);
}

static void write_flow(sgr_writer *writer, uint32_t xid, const sgr_sdn_entry *entry)
{
    size_t start = open_message(writer, OFPT_FLOW_MOD, xid);
    sgr_write_u32(writer, sgr_min(entry->hops, UINT8_MAX)); /* the cookie */
    sgr_write_u32(writer, entry->rank);
    write_zeros(writer, 8); /* its mask */
    sgr_write_u8(writer, CLASS_TABLE);
    sgr_write_u8(writer, OFPFC_ADD);
    sgr_write_u32(writer, 0); /* no timeouts: an entry outlasts its controller */
    sgr_write_u16(writer, OFP_DEFAULT_PRIORITY);
    sgr_write_u32(writer, OFP_NO_BUFFER);
    sgr_write_u32(writer, OFP_ANY);
    sgr_write_u32(writer, OFP_ANY);
    sgr_write_u32(writer, 0); /* flags */
    write_match(writer, false, entry->traffic_class);
    sgr_write_u16(writer, OFPIT_APPLY_ACTIONS);
    sgr_write_u16(writer, INSTRUCTION_HEADER + GROUP_ACTION_OCTETS);
    write_zeros(writer, 4);
    sgr_write_u16(writer, OFPAT_GROUP);
    sgr_write_u16(writer, GROUP_ACTION_OCTETS);
    sgr_write_u32(writer, entry->traffic_class);
    close_part(writer, start);
}

void sgr_openflow_write_entry(sgr_writer *writer, uint32_t xid, const sgr_sdn_entry *entry,
                              bool exists)
{
    write_group(writer, xid, entry, exists);
    write_flow(writer, xid, entry);
}

size_t sgr_openflow_open_packet_in(sgr_writer *writer, uint32_t xid, uint8_t traffic_class)
{
    size_t start = open_message(writer, OFPT_PACKET_IN, xid);
    sgr_write_u32(writer, traffic_class != 0 ? traffic_class : OFP_NO_BUFFER);
    sgr_write_u16(writer, 0);
    sgr_write_u8(writer, traffic_class != 0 ? OFPR_NO_MATCH : OFPR_ACTION);
    sgr_write_u8(writer, traffic_class != 0 ? CLASS_TABLE : 0);
    sgr_write_u32(writer, UINT32_MAX); /* the cookie of no entry */
    sgr_write_u32(writer, UINT32_MAX);
    write_match(writer, true, traffic_class);
    sgr_write_u16(writer, 0);
    /* Until the message is closed, the total length holds where its data begins. */
    sgr_patch_u16(writer, start + TOTAL_LENGTH_OFFSET, writer->length - start);
    return start;
}

void sgr_openflow_close_packet_in(sgr_writer *writer, size_t start)
{
    if (writer->failed) {
        return;
    }
    sgr_reader field = sgr_reader_of(writer->start + start + TOTAL_LENGTH_OFFSET, 2);
    size_t data = writer->length - start - sgr_read_u16(&field);
    sgr_patch_u16(writer, start + TOTAL_LENGTH_OFFSET, data);
    close_part(writer, start);
}

/* Reading. Each function fails its reader if the lengths do not add up, and returns whether the
 * message lies inside the subset. */

/* The rest of a part whose `length` includes the `read` octets that were read from it. */
static sgr_reader rest_of_part(sgr_reader *reader, size_t length, size_t read)
{
    if (length < read) {
        sgr_reader_fail(reader);
    }
    return sgr_read_part(reader, length < read ? 0 : length - read);
}

static uint8_t as_class(uint32_t high, uint32_t low)
{
    return high == 0 && low <= SGR_OMC_MAX_CLASSES ? (uint8_t)low : 0;
}

/* Returns how many fields there are besides the metadata. */
static size_t read_match(sgr_reader *body, uint8_t *traffic_class)
{
    uint16_t type = sgr_read_u16(body);
    uint16_t length = sgr_read_u16(body);
    sgr_reader fields = rest_of_part(body, length, 4);
    sgr_read_bytes(body, padding(length));
    size_t others = 0;
    while (fields.left > 0) {
        uint32_t header = sgr_read_u32(&fields);
        sgr_reader value = sgr_read_part(&fields, header & UINT8_MAX);
        if (header == OXM_OF_METADATA) {
            uint32_t high = sgr_read_u32(&value);
            *traffic_class = as_class(high, sgr_read_u32(&value));
        } else {
            others++;
        }
    }
    if (fields.failed || type != OFPMT_OXM) {
        sgr_reader_fail(body);
    }
    return others;
}

static bool read_packet_in(sgr_reader *body, openflow_message *message)
{
    sgr_read_bytes(body, 6); /* buffer and total length */
    uint8_t reason = sgr_read_u8(body);
    sgr_read_bytes(body, 9); /* table and cookie */
    read_match(body, &message->traffic_class);
    sgr_read_bytes(body, 2);
    message->data = *body;
    return reason == (message->traffic_class != 0 ? OFPR_NO_MATCH : OFPR_ACTION);
}

/* The argument of a list's only action, or 0 if the list is anything else. */
static uint32_t only_action(sgr_reader actions, uint16_t type, uint16_t octets)
{
    bool alone = actions.left == octets && sgr_read_u16(&actions) == type &&
                 sgr_read_u16(&actions) == octets;
    return alone ? sgr_read_u32(&actions) : 0;
}

static bool read_flow(sgr_reader *body, openflow_message *message)
{
    message->hops = (uint8_t)sgr_read_u32(body);
    message->rank = sgr_read_u32(body);
    sgr_read_bytes(body, 8);
    uint8_t table = sgr_read_u8(body);
    uint8_t command = sgr_read_u8(body);
    uint32_t timeouts = sgr_read_u32(body);
    sgr_read_bytes(body, 18); /* priority, buffer, the filters of a deletion, flags */
    size_t other_fields = read_match(body, &message->traffic_class);

    uint32_t group = 0;
    size_t instructions = 0;
    for (; body->left > 0; instructions++) {
        uint16_t type = sgr_read_u16(body);
        sgr_reader instruction = rest_of_part(body, sgr_read_u16(body), 4);
        sgr_read_bytes(&instruction, 4);
        if (type == OFPIT_APPLY_ACTIONS) {
            group = only_action(instruction, OFPAT_GROUP, GROUP_ACTION_OCTETS);
        }
    }
    return table == CLASS_TABLE && command == OFPFC_ADD && timeouts == 0 && other_fields == 0 &&
           instructions == 1 && group != 0 && group == message->traffic_class;
}

static bool read_group(sgr_reader *body, openflow_message *message)
{
    uint16_t command = sgr_read_u16(body);
    uint8_t type = sgr_read_u8(body);
    sgr_read_u8(body);
    message->traffic_class = as_class(0, sgr_read_u32(body));
    bool supported = command <= OFPGC_MODIFY && type == OFPGT_FF && message->traffic_class != 0;
    while (body->left > 0) {
        sgr_reader bucket = rest_of_part(body, sgr_read_u16(body), 2);
        if (!sgr_read_bytes(&bucket, BUCKET_HEADER - 2)) {
            sgr_reader_fail(body);
        }
        uint32_t port = only_action(bucket, OFPAT_OUTPUT, OUTPUT_ACTION_OCTETS);
        if (port == 0 || port > OPENFLOW_LAST_PORT || message->port_count == SGR_SDN_MAX_PARENTS) {
            supported = false;
        } else {
            message->ports[message->port_count++] = (uint16_t)port;
        }
    }
    return supported;
}

static bool read_body(sgr_reader *body, openflow_message *message)
{
    switch (message->type) {
    case OFPT_PACKET_IN:
        return read_packet_in(body, message);
    case OFPT_FLOW_MOD:
        return read_flow(body, message);
    case OFPT_GROUP_MOD:
        return read_group(body, message);
    case OFPT_FEATURES_REPLY:
        return sgr_read_bytes(body, 24) != NULL;
    case OFPT_ERROR:
    case OFPT_ECHO_REQUEST:
    case OFPT_ECHO_REPLY:
    case OFPT_FEATURES_REQUEST:
    case OFPT_BARRIER_REQUEST:
    case OFPT_BARRIER_REPLY:
        message->data = *body;
        return true;
    default:
        return false;
    }
}

bool sgr_openflow_read(sgr_reader *stream, openflow_message *message)
{
    *message = (openflow_message){.whole = *stream};
    message->version = sgr_read_u8(stream);
    message->type = sgr_read_u8(stream);
    uint16_t length = sgr_read_u16(stream);
    message->xid = sgr_read_u32(stream);
    sgr_reader body = rest_of_part(stream, length, OPENFLOW_HEADER);
    message->whole.left = length;
    if (message->type == OFPT_HELLO) {
        message->supported = message->version >= VERSION; /* the lower of the two is spoken */
    } else {
        message->supported = message->version == VERSION && read_body(&body, message);
    }
    return !stream->failed && !body.failed;
}
