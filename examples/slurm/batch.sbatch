#!/bin/bash
# Makes the scenes of `viscera batch` as a Slurm job array, one shard for each task:
#
#   array=$(sbatch --parsable --array=0-49 batch.sbatch case.toml --count 1000 -o scenes)
#   sbatch --dependency=afterany:"$array" batch.sbatch case.toml --count 1000 -o scenes
#
# The second job is no array. It makes any scene that is still missing, and writes the whole index.
# The arguments are those of `viscera batch` without --shard and --threads. All nodes must see the
# case and the folder. Set VISCERA to the command's path unless it is on the PATH.

#SBATCH --job-name=viscera
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=04:00:00

set -euo pipefail

# A range may start anywhere and have any step. Gaps in a list are left to the second job.
first=${SLURM_ARRAY_TASK_MIN:-0}
step=${SLURM_ARRAY_TASK_STEP:-1}
shard=$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))
shards=$(((${SLURM_ARRAY_TASK_MAX:-0} - first) / step + 1))

# With exec, the signal of scancel or of the time limit reaches the command, which then tidies up.
exec "${VISCERA:-viscera}" batch "$@" --shard "$shard/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}"
