pmlsc:
  method_params: {p: 10}
