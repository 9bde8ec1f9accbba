"""For ns-3's test.py: each example's command, whether to run it, and whether under Valgrind."""

cpp_examples = [
    ("sgroute-g3-plc", "True", "True"),
    ("sgroute-lcsm", "True", "True"),
    ("sgroute-loadng-wifi", "True", "False"),
    ("sgroute-rpl-lr-wpan", "True", "True"),
]
