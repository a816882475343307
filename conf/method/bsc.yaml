bsc: {}
