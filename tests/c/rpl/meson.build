c_tests = ['lollipop', 'codec', 'trickle', 'node']
