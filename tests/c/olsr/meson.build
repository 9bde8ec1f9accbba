c_tests = ['router']
