c_tests = ['lollipop', 'codec', 'trickle', 'node', 'packets', 'control', 'routes']
