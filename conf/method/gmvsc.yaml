gmvsc: {}
