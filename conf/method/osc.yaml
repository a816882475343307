osc: {}
