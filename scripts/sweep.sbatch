#!/bin/sh
# One planarz sweep as a Slurm job array, a shard for each task:
#
#   sbatch --array=1-16 sweep.sbatch --sizes 64,128 --beta 1,2 --seeds 1-1000
#   planarz sweep merge sweep-*-of-16.jsonl
#
# The arguments go to `planarz sweep`. Submit the same line again to finish
# whatever a time limit or a failed node left undone. PLANARZ names the command
# if it is not on PATH; options given to sbatch override those below.
#
#SBATCH --job-name=planarz-sweep
#SBATCH --output=sweep-%A-%a.log
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --requeue

exec "${PLANARZ:-planarz}" sweep --threads "${SLURM_CPUS_PER_TASK:-1}" --out 'sweep-{shard}.jsonl' "$@"
