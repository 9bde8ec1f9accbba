/* From RFC 5444 packets to the rules for each message. */
#include "loadng/router.h"

loadng_type sgr_loadng_type_of(const loadng *self, const sgr_rfc5444_message *header)
{
    if (header->address_length != sgr_address_length(&self->node)) {
        return LOADNG_FOREIGN;
    }
    for (size_t i = 0; i < SGR_COUNT_OF(self->config.message_types); i++) {
        if (header->type == self->config.message_types[i]) {
            return (loadng_type)i;
        }
    }
    return header->type == LOADNG_HELLO_TYPE ? LOADNG_HELLO : LOADNG_FOREIGN;
}

bool sgr_loadng_next_message(const loadng *self, const sgr_frame *frame, sgr_reader *messages,
                             loadng_message *message)
{
    sgr_zero(message, sizeof *message);
    message->frame = frame;
    message->reported_lqi = frame->lqi;
    if (!sgr_rfc5444_next_message(messages, &message->header)) {
        return false;
    }
    message->type = sgr_loadng_type_of(self, &message->header);
    return message->type == LOADNG_FOREIGN || sgr_loadng_read(message, &self->node);
}

/* Nothing is acted on until all has been checked, so a packet of several messages is read twice. */
bool sgr_loadng_receive_control(loadng *self, const sgr_frame *frame)
{
    sgr_rfc5444_packet packet;
    if (!sgr_rfc5444_open_packet(frame->data, frame->length, &packet)) {
        return false;
    }
    sgr_reader *messages = &packet.messages;
    const uint8_t *first = messages->at;
    const size_t length = messages->left;
    bool checked = false;
    while (messages->left > 0) {
        bool is_first = messages->at == first;
        loadng_message message;
        if (!sgr_loadng_next_message(self, frame, messages, &message)) {
            return false;
        }
        if (checked || (is_first && messages->left == 0)) {
            self->variant->act(self, &message);
        } else if (messages->left == 0) {
            checked = true;
            messages->at = first;
            messages->left = length;
        }
    }
    return true;
}
