zhou: {}
