hsc: {}
