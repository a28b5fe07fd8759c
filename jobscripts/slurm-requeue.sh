#!/bin/bash
#SBATCH --job-name=coulombmc
#SBATCH --ntasks=16
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Goes back into the queue as often as it takes to finish:  sbatch slurm-requeue.sh job.toml [--set …]
# scancel ends it for good.

# module load coulombmc mpich

# pmi2 is for MPICH and its relatives. For Open MPI, use pmix.
srun --mpi="${SLURM_MPI_TYPE:-pmi2}" coulombmc run "$@"
status=$?

# 75 means stopped with a checkpoint. Anything else is the end, good or bad: a failing job must not return for ever.
if [[ $status -eq 75 ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
