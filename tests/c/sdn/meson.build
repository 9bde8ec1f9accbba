c_tests = [ 'codecs', 'controller', 'node', 'settings', 'strays' ]
