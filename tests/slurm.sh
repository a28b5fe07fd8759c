#!/usr/bin/env bash
# Runs the Slurm job scripts on a real one-node cluster: through the warning signal, a requeue, and to the finish. Needs root.
# Slurm's daemons listen on every address, so the cluster lives in a network namespace that has only the loopback.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ ${1:-} != --inside ]]; then
    need_packages slurmctld slurmd slurm-client munge libpmix-dev iproute2 mpich openmpi-bin jq
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    need_program "$scratch"
    # With a process namespace too, nothing that the cluster starts can outlive it.
    unshare --net --pid --fork --mount-proc --kill-child "$BASH" "$root/tests/slurm.sh" --inside "$scratch"
    exit
fi

cd "$2"
ip link set lo up
ip addr add 127.0.0.2/8 dev lo
mkdir bin munge state spool
chmod 755 . munge
ln -s "$COULOMBMC_PROGRAM" bin/coulombmc
export PATH=$PWD/bin:$PATH SLURM_CONF=$PWD/slurm.conf OMPI_MCA_oob_tcp_if_include=lo
host=$(hostname -s)
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$PWD/munge/socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=$host NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
END

await() {
    local deadline=$((SECONDS + 240))
    until "${@:2}" 2>/dev/null; do
        ((SECONDS < deadline)) || { tail -n 30 ./*.log >&2; fail "waited in vain for $1"; }
        sleep 0.3
    done
}
shows() { [[ $(scontrol show job "$1") == *"$2"* ]]; }
has_ended() { shows "$1" JobState=COMPLETED || shows "$1" JobState=FAILED; }
await_exit() {
    await "job $1" has_ended "$1"
    shows "$1" "ExitCode=$2:0" || { tail -n 30 ./*.log >&2; fail "job $1 did not exit with $2"; }
}
node_is_idle() { [[ $(sinfo -h -o %t) == idle ]]; }
submit() { sbatch --parsable --output="$1.log" "${@:2}"; }

mungekey -c -k munge/key
munged -F -f --key-file=munge/key --socket="$PWD/munge/socket" --pid-file=munge/pid --seed-file=munge/seed 2>munge.log &
await munged test -S munge/socket
slurmctld -D -c >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
await "the node" node_is_idle

cp "$root/tests/CoulombMc.EndToEnd.Tests/Fixtures/salt.toml" job.toml
coulombmc run job.toml --out unbroken >/dev/null 2>&1
expect_unbroken() {
    [[ $(results_of "$1") == "$(results_of "${2:-unbroken}")" ]] || fail "$1 differs from the unbroken run"
}

job=$(submit ranks --ntasks=2 "$root/jobscripts/slurm-ranks.sh" job.toml --out ranks)
await_exit "$job" 0
expect_unbroken ranks
echo "slurm-ranks.sh finished under pmi2 with MPICH."

job=$(SLURM_MPI_TYPE=pmix submit threads --ntasks=2 "$root/jobscripts/slurm-threads.sh" job.toml --out threads)
await_exit "$job" 0
expect_unbroken threads
grep -q "Open MPI" threads.log || fail "pmix did not use Open MPI"
echo "slurm-threads.sh finished under pmix with Open MPI."

job=$(SLURM_MPI_TYPE=none submit none --ntasks=2 "$root/jobscripts/slurm-ranks.sh" job.toml --out none)
await_exit "$job" 2
[[ ! -e none && $(grep -c '^error: .*--mpi=pmi2' none.log) == 1 ]] || fail "srun --mpi=none was not refused once, with the remedy"
echo "srun --mpi=none was refused before anything was written."

job=$(submit single --ntasks=1 --cpus-per-task=4 "$root/jobscripts/slurm-ranks.sh" job.toml --out single \
    --set run.chains=1 --set "observables.trajectory.chains=[0]")
await_exit "$job" 0
grep -q "warning: Slurm has given this run 4 CPUs in 1 task, and it uses 1" single.log || fail "idle CPUs were not spoken of"
! grep -q "Slurm has given" ranks.log || fail "a run that uses its CPUs was warned"
echo "One task with four CPUs says that it uses one."

# Slurm looks at the time limits every half minute, and a limit of five minutes makes the script's own warning due at once.
# The job is endless until then, and is cut to a little more than it has done while it waits in the queue.
sed -i 's/^sweeps = .*/sweeps = 1000000000/; /^trajectory/d' job.toml
job=$(submit requeue --ntasks=2 --time=5 "$root/jobscripts/slurm-requeue.sh" job.toml --out requeue)
await "the signal and the requeue" shows "$job" Restarts=1
await "the job to wait" shows "$job" JobState=PENDING
jq -e '.status == "stopped"' requeue/summary.json >/dev/null || fail "the signal did not stop the run"
steps=$(jq '[.chains[].steps] | max + 20000' requeue/summary.json)
sed -i "s/^sweeps = .*/steps = $steps/" job.toml
# The requeue revokes the job's credentials, and with them any that are issued in the same second.
scontrol update job="$job" TimeLimit=60 StartTime=now+3
await_exit "$job" 0
grep -q Resuming requeue.log || fail "the requeued job did not resume"
coulombmc run job.toml --out longer >/dev/null 2>&1
expect_unbroken requeue longer
echo "slurm-requeue.sh was stopped by Slurm's signal, requeued itself, and finished bit for bit where the unbroken run does."
