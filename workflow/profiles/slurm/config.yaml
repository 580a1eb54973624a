# Checked by a dry run only: it has not been tried on a real cluster.
#   snakemake --workflow-profile workflow/profiles/slurm --configfile config/paper.yaml
executor: slurm
scheduler: greedy
jobs: 100
latency-wait: 60
retries: 1
rerun-incomplete: true
# Add your site's names here if it has no defaults:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
