gmsc: {}
