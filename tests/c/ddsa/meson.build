c_tests = ['odds']
