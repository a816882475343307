motif:
  method_params: {motif: triangle}
