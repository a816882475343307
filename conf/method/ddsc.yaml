ddsc: {}
