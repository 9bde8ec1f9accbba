c_tests = ['channel', 'medium', 'phy']
