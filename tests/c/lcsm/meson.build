c_tests = ['concentrator', 'message', 'meter']
