c_tests = ['message', 'router']
