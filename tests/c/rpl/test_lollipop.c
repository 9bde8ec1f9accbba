/* Sequence counters against RFC 6550 section 7.2. */
#include "check.h"

#include "rpl/lollipop.h"

/* Whether counting up from `from` reaches `to` within the window. */
static bool reaches(int from, int to)
{
    for (int step = 0; step < 16; step++) {
        from = from == 127 || from == 255 ? 0 : from + 1;
        if (from == to) {
            return true;
        }
    }
    return false;
}

static lollipop_order expected(int value, int known)
{
    if (value == known) {
        return LOLLIPOP_EQUAL;
    }
    if (reaches(known, value) || reaches(value, known)) {
        return reaches(known, value) ? LOLLIPOP_NEWER : LOLLIPOP_OLDER;
    }
    if ((value >= 128) != (known >= 128)) {
        return value >= 128 ? LOLLIPOP_NEWER : LOLLIPOP_OLDER; /* a restart */
    }
    return LOLLIPOP_INCOMPARABLE;
}

TEST(every_pair_compares_as_counting_says)
{
    for (int value = 0; value < 256; value++) {
        for (int known = 0; known < 256; known++) {
            lollipop_order order = sgr_lollipop_compare((uint8_t)value, (uint8_t)known);
            lollipop_order reverse = sgr_lollipop_compare((uint8_t)known, (uint8_t)value);
            assert_int_equal(order, expected(value, known));
            assert_int_equal(order == LOLLIPOP_NEWER, reverse == LOLLIPOP_OLDER);
        }
    }
}

TEST(the_rfcs_examples_hold)
{
    assert_int_equal(sgr_lollipop_compare(240, 5), LOLLIPOP_NEWER);
    assert_int_equal(sgr_lollipop_compare(250, 5), LOLLIPOP_OLDER);
    assert_int_equal(sgr_lollipop_next(255), 0);
    assert_int_equal(sgr_lollipop_next(127), 0);
    assert_int_equal(sgr_lollipop_next(128), 129);
}

RUN_TESTS(cmocka_unit_test(every_pair_compares_as_counting_says),
          cmocka_unit_test(the_rfcs_examples_hold))
