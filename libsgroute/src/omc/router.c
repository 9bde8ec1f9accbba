/* OMC-RPL: one plane of parents for each class, beside RPL's own.
 *
 * RPL's plane still holds the DODAG together. It carries control messages and the routes down, and
 * any class that has no parent for the moment. */
#include "omc/router.h"

#include "cost/omc_admission.h"
#include "omc/classifier.h"

enum {
    /* For a link past the admission limit. It is part of the rank, so the nodes below avoid that
     * link too, and a loop cannot look better than it for ever. */
    LAST_RESORT_TOLL = 4 * SGR_COST_ONE,
    USUAL_CLASSES = 4,
    LEAST_WINDOW_MS = 5000,
};

_Static_assert(sizeof(sgr_rpl_config) <= sizeof(((sgr_omc_config *)0)->reserved),
               "sgr_rpl_config has outgrown its room");

/* Equation 3 */
static rpl_offer appraise(const rpl *router, const rpl_plane *plane, const rpl_neighbour *neighbour,
                          bool perfect)
{
    const omc *self = (const omc *)router;
    const omc_neighbour *link = sgr_omc_neighbour(router, neighbour);
    uint16_t rank = neighbour->rank == SGR_RPL_INFINITE_RANK
                        ? SGR_RPL_INFINITE_RANK
                        : link->ranks[plane->traffic_class - 1];
    uint16_t loss = perfect ? 0 : sgr_cost_omc_link_congestion(link->succeeded, link->transmitted);
    uint32_t toll = sgr_cost_omc_admits(&self->weights, loss) ? 0 : LAST_RESORT_TOLL;
    return (rpl_offer){
        .rank = rank + toll +
                sgr_cost_omc(&self->weights, plane->traffic_class, self->congestion, link->delay,
                             loss, self->energy),
        .parent_rank = rank,
    };
}

/* Traffic of no class, or of one past the last, is the least urgent. */
static const rpl_plane *plane_of_class(const rpl *router, uint8_t traffic_class)
{
    const omc *self = (const omc *)router;
    uint8_t classes = self->weights.classes;
    return &self->planes[(traffic_class == 0 || traffic_class > classes ? classes : traffic_class) -
                         1];
}

static uint8_t classify(const rpl *router, const sgr_ipv6 *packet)
{
    return sgr_omc_classify(router->config.dscp, ((const omc *)router)->ports, packet);
}

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_omc_config *settings = config;
    sgr_rpl_defaults(config, network, root);
    sgr_cost_omc_defaults(&settings->weights, USUAL_CLASSES);
    /* News of a rank must have time to spread before the next is measured. */
    settings->window_ms = sgr_max(UINT32_C(2) << settings->rpl.dio_interval_min, LEAST_WINDOW_MS);
    /* Other nodes' DIOs say nothing of this one's class ranks, so they must not suppress its own.
     */
    settings->rpl.dio_redundancy = 0;
    settings->hysteresis = SGR_COST_ONE / 8;
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_omc_config *config = setup->config;
    const char *found = sgr_cost_omc_problem(&config->weights);
    if (found) {
        return found;
    }
    return config->window_ms == 0 ? SGR_WHY("window is 0") : sgr_rpl_problem(setup);
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_omc_config *config = setup->config;
    omc_neighbour *neighbours = sgr_arena_take(arena, config->rpl.neighbours, sizeof *neighbours);
    sgr_rpl_keeper_layout(arena, setup);
    if (arena->base) {
        ((omc *)(void *)arena->base)->neighbours = neighbours;
    }
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const rpl_classes_role role = {
        .tick = sgr_omc_tick,
        .classify = classify,
        .plane_of_class = plane_of_class,
        .write_dio = sgr_omc_write_ranks,
        .on_dio = sgr_omc_read_ranks,
        .on_new_neighbour = sgr_omc_on_new_neighbour,
        .on_outcome = sgr_omc_on_outcome,
    };
    const sgr_omc_config *config = setup->config;
    rpl *router = sgr_rpl_of(node);
    omc *self = sgr_omc_of(router);
    sgr_rpl_any_start(node, setup, saved);
    router->classes = &role;
    self->weights = config->weights;
    self->window_ms = config->window_ms;
    self->energy = SGR_RATIO_ONE;
    memcpy(self->ports, config->ports, sizeof self->ports);

    rpl_plane *last = &router->base;
    for (uint8_t i = 0; i < self->weights.classes; i++) {
        self->planes[i] = (rpl_plane){
            .appraise = appraise,
            .rank = SGR_RPL_INFINITE_RANK,
            .advertised = SGR_RPL_INFINITE_RANK,
            .floor = SGR_RPL_INFINITE_RANK,
            .hysteresis = config->hysteresis,
            .traffic_class = (uint8_t)(i + 1),
        };
        last = last->next = &self->planes[i];
    }
    sgr_timer_start(node, &self->window, sgr_jitter(node, 0, self->window_ms));
}

const sgr_protocol *sgr_omc_rpl(void)
{
    static const sgr_protocol protocol = {
        RPL_COMMON_OPERATIONS,
        .config_size = sizeof(sgr_omc_config),
        .state_size = sizeof(omc),
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .layout = layout,
        .start = start,
        .become_root = sgr_rpl_become_root,
    };
    return &protocol;
}
