spmsc:
  method_params: {p: -2}
