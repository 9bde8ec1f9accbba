#include "ddsa/gateway.h"

#include "ddsa/odds.h"

const char *const sgr_gateway_rule_names[] = {"best", "ddsa", NULL};

sgr_gateway_choice sgr_gateway_defaults(void)
{
    /* 0.3 is the alpha that the paper favours. */
    return (sgr_gateway_choice){
        .rule = SGR_GATEWAY_BEST, .alpha = SGR_DDSA_ALPHA_ONE * 3 / 10, .copies = 1};
}

const char *sgr_gateway_problem(const sgr_gateway_choice *choice)
{
    bool valid = choice->rule <= SGR_GATEWAY_DDSA && choice->alpha <= SGR_DDSA_ALPHA_ONE;
    return valid ? NULL : SGR_WHY("gateway or alpha is out of range");
}

size_t sgr_gateway_choose(sgr_node *node, const sgr_gateway_choice *choice, size_t count,
                          uint32_t (*cost_at)(const void *node, size_t index))
{
    ddsa_odds odds = {
        .metric_at = cost_at,
        .source = node,
        .count = count,
        .kind = SGR_DDSA_COST,
        .alpha = choice->alpha,
    };
    if (!sgr_ddsa_find_best(&odds)) {
        return SGR_GATEWAY_NONE;
    }
    return choice->rule == SGR_GATEWAY_DDSA ? sgr_ddsa_choose(&odds, sgr_random(node)) : odds.best;
}

void sgr_gateway_send(sgr_node *node, const sgr_gateway_choice *choice, const sgr_packet *packet)
{
    uint32_t copies = packet->any_root ? sgr_max(choice->copies, 1) : 1;
    for (uint32_t i = 0; i < copies; i++) {
        sgr_forward_send(node, packet);
    }
}
