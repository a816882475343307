csc: {}
