c_tests = ['cost', 'forward', 'memory', 'node']
