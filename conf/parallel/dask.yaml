backend: dask
address: null   # a scheduler, as tcp://HOST:PORT; null starts n_jobs workers on this machine
timeout: 60     # seconds to wait for the scheduler, and for its first worker
