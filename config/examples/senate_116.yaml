# snakemake --cores 2 senate_116 --configfile config/examples/senate_116.yaml
studies:
  senate_116:
    source: voteview
    congress: 116
    comparisons:
      by_day: {use: [groups]}
