sgroute_sources += files('check.c', 'integrity/rfc7182.c', 'print.c', 'reader.c', 'writer.c')
sgroute_headers += ['integrity.h']

# Debian's Mbed TLS has no pkg-config file.
mbedcrypto = cc.find_library(
  'mbedcrypto',
  has_headers: ['mbedtls/cmac.h', 'mbedtls/ecdsa.h'],
  required: get_option('crypto'),
)
if mbedcrypto.found()
  sgroute_sources += files('integrity/mbedtls.c')
  sgroute_dependencies += mbedcrypto
else
  sgroute_sources += files('integrity/no_mbedtls.c')
endif
