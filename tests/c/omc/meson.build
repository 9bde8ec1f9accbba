c_tests = ['classes']
