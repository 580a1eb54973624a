# The paper's 199 votes, from an independent source.
# snakemake --cores 2 senate_117 --configfile config/examples/senate_117.yaml
studies:
  senate_117:
    source: voteview
    congress: 117
    votes: [1, 199]
