c_tests = ['message', 'roles']
