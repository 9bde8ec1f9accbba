c_tests = ['networks', 'router']
