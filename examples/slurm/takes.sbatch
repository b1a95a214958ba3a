#!/bin/bash
# One take of a scenario for each task of a job array. The task's number is its seed.
#
#   sbatch --array=1-20 examples/slurm/takes.sbatch SCENARIO FOLDER [further options of throng run]
#
# A task that is pre-empted and requeued runs this again, and goes on from its checkpoint.
#SBATCH --job-name=throng
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=throng-%A_%a.log
set -euo pipefail

scenario=${1:?name a scenario}
take=${2:?name a folder for the takes}/take-$SLURM_ARRAY_TASK_ID
mkdir -p -- "$take"

# exec, so that Slurm's SIGTERM reaches Throng, which then saves at the end of its frame.
exec "${THRONG:-throng}" run --seed "$SLURM_ARRAY_TASK_ID" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --output "$take/shot.usd" --output "$take/shot.png" --stats "$take/stats.json" \
    --checkpoint "$take/checkpoint" --resume "${@:3}" -- "$scenario"
