sgroute_sources += files('print.c', 'reader.c', 'writer.c')
