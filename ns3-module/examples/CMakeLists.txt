build_lib_example(
  NAME sgroute-g3-plc
  SOURCE_FILES sgroute-g3-plc.cc
  LIBRARIES_TO_LINK ${libsgroute} ${libapplications}
)

build_lib_example(
  NAME sgroute-lcsm
  SOURCE_FILES sgroute-lcsm.cc
  LIBRARIES_TO_LINK ${libsgroute}
)

build_lib_example(
  NAME sgroute-loadng-wifi
  SOURCE_FILES sgroute-loadng-wifi.cc
  LIBRARIES_TO_LINK ${libsgroute} ${libaodv} ${libapplications} ${libflow-monitor}
)

build_lib_example(
  NAME sgroute-rpl-lr-wpan
  SOURCE_FILES sgroute-rpl-lr-wpan.cc
  LIBRARIES_TO_LINK ${libsgroute} ${libapplications} ${libpoint-to-point}
)
