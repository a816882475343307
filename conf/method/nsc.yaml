nsc: {}
