bhc: {}
