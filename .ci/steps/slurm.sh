# Starts a private one-node Slurm on 127.0.0.1 for the test of `bench --slurm`, and stops it on exit.
apt_install slurmctld slurmd slurm-client munge

slurm_dir=$(mktemp -d)
chmod 755 "$slurm_dir"
export SLURM_CONF=$slurm_dir/slurm.conf
# The test looks for this, so that it never submits to a real cluster.
export BDDTRACE_TEST_SLURM=1

# The small array limit is there to be run into.
cat >"$SLURM_CONF" <<CONF
ClusterName=bddtrace
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$slurm_dir/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MaxArraySize=3
StateSaveLocation=$slurm_dir/state
SlurmdSpoolDir=$slurm_dir/spool
SlurmctldPidFile=$slurm_dir/slurmctld.pid
SlurmdPidFile=$slurm_dir/slurmd.pid
SlurmctldLogFile=$slurm_dir/slurmctld.log
SlurmdLogFile=$slurm_dir/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=main Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
PartitionName=brief Nodes=localhost MaxTime=1
CONF

stop_slurm() {
  local file
  for file in "$slurm_dir"/*.pid; do
    kill "$(cat "$file")" 2>/dev/null || true
  done
}
trap stop_slurm EXIT

mungekey --create --keyfile="$slurm_dir/munge.key"
munged --force --key-file="$slurm_dir/munge.key" --socket="$slurm_dir/munge.socket" \
  --pid-file="$slurm_dir/munged.pid" --log-file="$slurm_dir/munged.log" --seed-file="$slurm_dir/munged.seed"
slurmctld
slurmd -N localhost
for _ in {1..60}; do
  [[ $(sinfo --noheader --partition=main --format=%t) == idle ]] && break
  sleep 0.5
done
[[ $(sinfo --noheader --partition=main --format=%t) == idle ]] || {
  cat "$slurm_dir"/slurm*.log
  exit 1
}
