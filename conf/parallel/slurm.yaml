# @package _global_
# One Slurm job per setting. Tested with hydra/launcher=submitit_local only.
defaults:
  - override /hydra/launcher: submitit_slurm

parallel:
  backend: local

hydra:
  launcher:
    cpus_per_task: 4
    mem_gb: 16
    timeout_min: 120
