smm: {}
