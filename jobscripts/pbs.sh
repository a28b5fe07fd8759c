#!/bin/bash
#PBS -N coulombmc
#PBS -l select=1:ncpus=16:mpiprocs=16
#PBS -l walltime=12:00:00
#PBS -j oe
#
# Submits itself again until the run has finished:  qsub -v JOB=job.toml pbs.sh
# PBS gives no warning of the time limit, so the run watches the clock: keep run.walltime a little below the limit above.

# module load coulombmc mpich

cd "$PBS_O_WORKDIR" || exit 1
mpiexec -n "$(wc -l < "$PBS_NODEFILE")" coulombmc run "${JOB:?name the job file with qsub -v JOB=job.toml}" --set run.walltime=11h55m
status=$?

# 75 means stopped with a checkpoint. Anything else is the end, good or bad.
if [[ $status -eq 75 ]]; then
    qsub -v JOB="$JOB" "$0"
fi
exit "$status"
