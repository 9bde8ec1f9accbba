c_tests = ['g3', 'router', 'rules', 'small']
