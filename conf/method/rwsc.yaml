rwsc: {}
