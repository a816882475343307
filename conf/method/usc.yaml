usc: {}
