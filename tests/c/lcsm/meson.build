c_tests = ['packet', 'roles']
