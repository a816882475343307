srsc: {}
