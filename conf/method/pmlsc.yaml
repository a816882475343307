pmlsc: {}
