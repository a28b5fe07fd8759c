#!/bin/bash
#SBATCH --job-name=coulombmc
#SBATCH --ntasks=16
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
#
# One chain on each rank:  sbatch slurm-ranks.sh job.toml [--set …]
# Five minutes before the time limit the run writes a checkpoint and exits with 75. Submit it again to go on.

# module load coulombmc mpich

# pmi2 is for MPICH and its relatives. For Open MPI, use pmix.
srun --mpi="${SLURM_MPI_TYPE:-pmi2}" coulombmc run "$@"
