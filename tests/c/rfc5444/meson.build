c_tests = ['codec', 'crypto']
