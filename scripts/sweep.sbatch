#!/bin/sh
# One planarz sweep as a Slurm job array, a shard for each task:
#
#   sbatch --array=1-16 sweep.sbatch --sizes 64,128 --beta 1,2 --seeds 1-1000
#   planarz sweep merge sweep-*-of-16.jsonl
#
# The arguments go to `planarz sweep`. To finish what a time limit or a failed node
# left undone, submit the same arguments with any of the tasks, as in --array=3,7:
# the first array has pinned the number of shards. PLANARZ_SHARDS=N pins it by hand;
# task K then takes shard K, and task 0 shard N. PLANARZ names the command if it is
# not on PATH; options given to sbatch override those below.
#
#SBATCH --job-name=planarz-sweep
#SBATCH --output=sweep-%A-%a.log
#SBATCH --open-mode=append
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --requeue
set -e

# pin_array shows planarz the array that these arguments were first submitted with,
# if the present one lies within it. Otherwise it records the present one.
pin_array() {
	pin=sweep-$(printf '%s\n' "$@" | cksum | cut -d ' ' -f 1).array
	first=$SLURM_ARRAY_TASK_MIN last=$SLURM_ARRAY_TASK_MAX step=${SLURM_ARRAY_TASK_STEP:-1} count=$SLURM_ARRAY_TASK_COUNT
	if [ -f "$pin" ] && read -r min max stride shards <"$pin" && [ "$min" -le "$first" ] && [ "$last" -le "$max" ]; then
		[ "$shards" -eq "$count" ] || echo "$pin pins this sweep to $shards shards; remove it to split anew" >&2
		export SLURM_ARRAY_TASK_MIN="$min" SLURM_ARRAY_TASK_MAX="$max" SLURM_ARRAY_TASK_STEP="$stride" SLURM_ARRAY_TASK_COUNT="$shards"
	elif [ "$last" -eq $((first + (count - 1) * step)) ]; then
		echo "$first $last $step $count" >"$pin.$SLURM_ARRAY_TASK_ID"
		mv -f "$pin.$SLURM_ARRAY_TASK_ID" "$pin"
	fi
}

if [ -z "$SLURM_ARRAY_TASK_ID" ]; then
	: # one job does the whole sweep
elif [ -n "$PLANARZ_SHARDS" ]; then
	set -- --shard "$((SLURM_ARRAY_TASK_ID ? SLURM_ARRAY_TASK_ID : PLANARZ_SHARDS))/$PLANARZ_SHARDS" "$@"
else
	pin_array "$@"
fi
exec "${PLANARZ:-planarz}" sweep --threads "${SLURM_CPUS_PER_TASK:-1}" --out 'sweep-{shard}.jsonl' "$@"
